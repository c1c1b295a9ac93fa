"""What a second thread gives with many bodies, and what the default costs on busy cores."""

import subprocess
import sys
import time
import warnings
from collections.abc import Iterator
from functools import partial

import cyibm as ib
from benchmarks.common import SHARE, Result, mean_times, side_by_side
from benchmarks.motion import burst


def on_busy_cores() -> float:
    """The time with the default threads over that with one, beside a spinning process per core."""
    case, spin = ib.gallery.bow_shock(), [sys.executable, "-c", "while True: pass"]
    sims, seconds = [ib.Simulation(case), ib.Simulation(case, threads=1)], [0.0, 0.0]
    neighbours = [subprocess.Popen(spin) for _ in range(ib.usable_cores())]
    try:
        for _ in range(5):
            for index, sim in enumerate(sims):
                start = time.perf_counter()
                sim.step(100)
                seconds[index] += time.perf_counter() - start
    finally:
        for process in neighbours:
            process.kill()
            process.wait()
    return seconds[0] / seconds[1]


def results() -> Iterator[Result]:
    with warnings.catch_warnings(action="ignore", category=ib.ResolutionWarning):
        sims = [ib.Simulation(burst(), threads) for threads in (1, 2, 1, 1)]
    for sim in sims:
        sim.step(25)
    alone, threaded, *separate = (partial(sim.step, 4) for sim in sims)
    one, two, both = mean_times(alone, threaded, lambda: side_by_side(*separate), rounds=10)
    yield Result("the 126 particles: two threads against one", one / two)
    yield Result("  against two separate runs side by side", both / (2 * two), at_least=SHARE)
    yield Result("with every core busy: default threads over one", on_busy_cores(), at_most=1.2)
