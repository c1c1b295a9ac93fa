"""The dashboard's default scene, in Chromium and JupyterLab."""

import contextlib
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

from benchmarks.common import Result
from tests import browser

_DEVELOPED = 1.5  # the time at which the stream has passed the wedge three times
_SCRIPTED = (
    "(lambda sim, clock: (start := clock(), sim.step(1000), 1000 / (clock() - start))[2])"
    "(type(s := tunnel.simulation)(tunnel.case, s.threads), __import__('time').perf_counter)"
)
_PAUSE = """() => new Promise((done) => {
    const [button, start] = [document.querySelector(".cyibm button"), performance.now()];
    button.click();
    setInterval(() => button.textContent.includes("Run") && done(performance.now() - start), 5);
})"""


@contextlib.contextmanager
def notebook() -> Iterator[browser.Notebook]:
    with (
        tempfile.TemporaryDirectory() as name,
        browser.server(Path(name), "lab") as access,
        browser.chromium() as chromium,
    ):
        book = browser.Notebook(chromium, Path(name), *access)
        book.page.wait_for_timeout(3000)
        yield book
        book.close()


def results() -> Iterator[Result]:
    with notebook() as book:
        page, scripted = book.page, book.python(_SCRIPTED)
        book.click("Run")
        start, first = time.perf_counter(), book.frame_number()
        shown = "parseFloat(document.querySelector('.cyibm-time').textContent.slice(4))"
        page.wait_for_function(f"{shown} > {_DEVELOPED}", polling=50)
        yield Result("seconds from Run to developed shocks", time.perf_counter() - start, at_most=5)
        page.wait_for_timeout(8000)
        seconds, frames = time.perf_counter() - start, book.frame_number() - first
        steps = book.python("tunnel.simulation.steps")
        yield Result("frames drawn per second", frames / seconds, at_least=20)
        answer = page.evaluate(_PAUSE)
        yield Result("seconds for Pause to answer", answer / 1000, at_most=0.3)
        scripted = (scripted + book.python(_SCRIPTED)) / 2
        yield Result(
            "steps per second, % of a script's", 100 * steps / seconds / scripted, at_least=80
        )
