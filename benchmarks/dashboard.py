"""The dashboard's default scene, in Chromium and JupyterLab."""

import contextlib
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from benchmarks.common import Result
from tests import browser

_DEVELOPED = 1.5  # the time at which the stream has passed the wedge three times
_SCRIPTED = (
    "(lambda clock: (start := clock(), tunnel.simulation.step(400), 400 / (clock() - start))[2])"
    "(__import__('time').perf_counter)"
)
_PROGRESS = "(tunnel.simulation.steps, __import__('time').perf_counter())"
_PAUSE = """() => new Promise((done) => {
    const [button, start] = [document.querySelector(".cyibm button"), performance.now()];
    button.click();
    const watch = setInterval(() => {
        if (!button.textContent.includes("Run")) return;
        clearInterval(watch);
        done(performance.now() - start);
    }, 5);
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
        page = book.page
        book.click("Run")
        start, first = time.perf_counter(), book.frame_number()
        shown = "parseFloat(document.querySelector('.cyibm-time').textContent.slice(4))"
        page.wait_for_function(f"{shown} > {_DEVELOPED}", polling=50)
        yield Result("seconds from Run to developed shocks", time.perf_counter() - start, at_most=5)
        page.wait_for_timeout(5000)
        frames = (book.frame_number() - first) / (time.perf_counter() - start)
        yield Result("frames drawn per second", frames, at_least=20)

        answers, shares = [], []
        for _ in range(7):  # live and scripted take turns on the same flow
            before = book.python(_PROGRESS)
            page.wait_for_timeout(3000)
            steps, seconds = np.subtract(book.python(_PROGRESS), before)
            answers.append(page.evaluate(_PAUSE) / 1000)
            page.wait_for_timeout(300)
            shares.append(100 * steps / seconds / book.python(_SCRIPTED))
            book.click("Run")
            page.wait_for_timeout(300)
        yield Result("seconds for Pause to answer, at worst", max(answers), at_most=0.3)
        yield Result("steps per second, % of a script's", float(np.median(shares)), at_least=80)
