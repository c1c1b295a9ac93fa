"""The cost per cell and step, against SharpClaw's."""

import math
import time
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
from threadpoolctl import threadpool_limits

import cyibm as ib
from benchmarks import sharpclaw
from benchmarks.common import SHARE, Result, best_times, side_by_side, wavy

# Arithmetic instructions per cell and step in 2D, counted from the source, with a fused
# multiply-add as one: 6 faces of 560 (of which 8 WENO values take 40 each), and 3 updates of 55.
OPERATIONS = 6 * 560 + 3 * 55
_LEGS = 10  # of a whole run; the runs take turns, so that a noisy spell hits them all


def weno_step(*cells: int, steps: int = 1) -> Callable[[], None]:
    sim = ib.Simulation(wavy(*cells, numerics=ib.Numerics(flux="weno")), threads=1)
    return lambda: sim.step(steps)


def whole_runs(peer: Callable[[], None]) -> Iterator[Result]:
    case = ib.gallery.shock_cylinder()
    setups = [(case, 1), (case, 2), (case.replace(numerics=ib.Numerics(precision="single")), 2)]
    sims, seconds, theirs = [], np.zeros(3), 0.0
    for index, setup in enumerate(setups):
        start = time.perf_counter()
        sims.append(ib.Simulation(*setup))
        seconds[index] = time.perf_counter() - start
    separate, both = [ib.Simulation(case, 1) for _ in range(2)], 0.0
    for until in np.linspace(0, case.end_time, _LEGS + 1)[1:]:
        theirs += best_times(peer, rounds=1)[0] / _LEGS
        for index, sim in enumerate(sims):
            start = time.perf_counter()
            sim.run(until)
            seconds[index] += time.perf_counter() - start
        start = time.perf_counter()
        side_by_side(*(partial(sim.run, until) for sim in separate))
        both += time.perf_counter() - start
    _, double, single = seconds / [sim.steps for sim in sims]
    yield Result("shock-cylinder, 600 x 600 to t = 1: steps", sims[1].steps)
    yield Result("  seconds on two threads", seconds[1])
    yield Result("  times faster than SharpClaw, double", theirs / double, at_least=35)
    yield Result("  times faster than SharpClaw, single", theirs / single, at_least=55)
    yield Result("  two threads against one", seconds[0] / seconds[1])
    yield Result("  against two separate runs side by side", both / 2 / seconds[1], at_least=SHARE)


def results() -> Iterator[Result]:
    start = ib.Simulation(wavy(600, 600))
    velocity = start.field("velocity_x"), start.field("velocity_y")
    peer = sharpclaw.stepper(start.field("density"), velocity, start.field("pressure"))
    matrix, middle = np.ones((1000, 1000)), weno_step(600, 600)
    with threadpool_limits(1, "blas"):
        theirs, ours, product = best_times(peer, middle, lambda: matrix @ matrix)
    yield Result("SharpClaw, 600 x 600: ns per cell and step", 1e9 * theirs / 600**2)
    yield Result("WENO everywhere, one thread, double: ns per cell and step", 1e9 * ours / 600**2)
    yield Result("  times faster than SharpClaw", theirs / ours, at_least=5)
    share = (OPERATIONS * 600**2 / ours) / (1000**3 / product)
    yield Result("  its operations per second, % of a matrix product's", 100 * share)

    grids = [(600, 600), (128, 128, 128), (160, 80), (2400, 1200)]
    steps = [2, 1, 50, 1]
    jobs = [weno_step(*cells, steps=n) for cells, n in zip(grids, steps, strict=True)]
    costs = np.divide(best_times(*jobs, rounds=6), steps) / [math.prod(cells) for cells in grids]
    yield Result("  cost per cell at 128^3, over that", costs[1] / costs[0], at_most=2.2)
    yield Result("  at 160 x 80", costs[2] / costs[0], at_least=0.75, at_most=1.25)
    yield Result("  at 2400 x 1200", costs[3] / costs[0], at_least=0.75, at_most=1.25)
    del jobs
    yield from whole_runs(peer)
