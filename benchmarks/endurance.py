"""The memory of a dashboard that runs for ten minutes."""

from collections.abc import Iterator

from benchmarks.common import Result
from benchmarks.dashboard import notebook


def results() -> Iterator[Result]:
    with notebook() as book:
        book.click("Run")
        devtools, sizes = book.page.context.new_cdp_session(book.page), []
        for minutes in (2, 8):  # the time slider and the histories fill up within the first two
            book.page.wait_for_timeout(60_000 * minutes)
            devtools.send("HeapProfiler.collectGarbage")
            kernel = book.python("__import__('psutil').Process().memory_info().rss")
            sizes.append((kernel, devtools.send("Runtime.getHeapUsage")["usedSize"]))
    for name, (early, late) in zip(("kernel", "page"), zip(*sizes, strict=True), strict=True):
        yield Result(f"the {name}'s MB after two minutes", early / 1e6)
        yield Result("  after ten, over that", late / early, at_most=1.1)
