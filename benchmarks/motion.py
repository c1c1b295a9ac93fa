"""What moving bodies add to a step."""

import warnings
from collections.abc import Iterator

import numpy as np

import cyibm as ib
from benchmarks.common import Result, best_times, wavy


def added_cost(case: ib.Case, warm_up: int = 0) -> tuple[float, float]:
    """The time that the bodies add to a step, and the time of a step without them."""
    with warnings.catch_warnings(action="ignore", category=ib.ResolutionWarning):
        full, empty = (ib.Simulation(each, threads=1) for each in (case, case.replace(bodies=())))
    for sim in (full, empty):
        sim.step(warm_up)
    with_bodies, without = best_times(full.step, empty.step, rounds=8)
    return with_bodies - without, without


def swarm(count: int) -> ib.Case:
    """Touching pairs of free discs, 12 cells across, on a lattice of places."""
    places = np.random.default_rng(0).permutation(np.indices((20, 40)).reshape(2, -1).T)
    bodies = [
        ib.Body(ib.Circle(0.01), (0.05 * i + 0.02 * side, 0.025 * j), motion=ib.Free(20))
        for i, j in places[: count // 2]
        for side in (0, 1)
    ]
    return wavy(600, 600, bodies=bodies)


def results() -> Iterator[Result]:
    disc = ib.Body(ib.Circle(1 / 12), (0.5, 0.5), motion=ib.Free(5))
    added, step = added_cost(wavy(600, 600, bodies=[disc]))
    yield Result("one free body, % added to a 600 x 600 step", 100 * added / step, at_most=15)

    case = ib.gallery.dispersal()  # with the blast already at the rings, so that they collide
    case = case.replace(regions=[case.regions[0].replace(shape=ib.Circle(0.136))])
    added, step = added_cost(case, warm_up=25)
    yield Result("126 particles, % added to a 1250 x 1250 step", 100 * added / step, at_most=50)

    few, many = (added_cost(swarm(count))[0] for count in (120, 1200))
    yield Result("the cost of 1,200 bodies over that of 120", many / few, at_most=11)
