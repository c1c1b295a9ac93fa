"""What a second thread gives with many bodies, and what the default costs on busy cores."""

import subprocess
import sys
import time
import warnings
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor

import cyibm as ib
from benchmarks.common import Result, mean_times, wavy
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


def side_by_side() -> float:
    """The work of two separate runs at once, over that of one: what these cores have to give."""
    sims = [ib.Simulation(wavy(600, 600), threads=1) for _ in range(2)]
    with ThreadPoolExecutor(2) as pool:
        one, two = mean_times(sims[0].step, lambda: list(pool.map(ib.Simulation.step, sims)))
    return 2 * one / two


def results() -> Iterator[Result]:
    with warnings.catch_warnings(action="ignore", category=ib.ResolutionWarning):
        sims = [ib.Simulation(burst(), threads) for threads in (1, 2)]
    for sim in sims:
        sim.step(25)
    one, two = mean_times(*(sim.step for sim in sims))
    yield Result("the 126 particles: two threads against one", one / two, at_least=1.7)
    yield Result("  two separate runs side by side, against one", side_by_side())
    yield Result("with every core busy: default threads over one", on_busy_cores(), at_most=1.2)
