"""What moving bodies add to a step."""

import warnings
from collections.abc import Iterator

import numpy as np

import cyibm as ib
from benchmarks.common import Result, mean_times, wavy


def added_cost(case: ib.Case, warm_up: int = 0) -> tuple[float, float, float]:
    """The time that the bodies add to a step, and of a step without them: default, and WENO."""
    busy = wavy(*case.grid.cells, numerics=ib.Numerics(flux="weno"))
    with warnings.catch_warnings(action="ignore", category=ib.ResolutionWarning):
        sims = [ib.Simulation(each, threads=1) for each in (case, case.replace(bodies=()), busy)]
    for sim in sims[:2]:
        sim.step(warm_up)
    with_bodies, without, full = mean_times(*(sim.step for sim in sims))
    return with_bodies - without, without, full


def swarm(count: int) -> ib.Case:
    """Touching pairs of free discs, 12 cells across, on a block of places."""
    places = np.random.default_rng(0).permutation(np.indices((20, 40)).reshape(2, -1).T)
    bodies = [
        ib.Body(ib.Circle(0.01), (0.05 * i + 0.02 * side, 0.025 * j), motion=ib.Free(20))
        for i, j in places[: count // 2]
        for side in (0, 1)
    ]
    return wavy(600, 600, bodies=bodies)


def burst() -> ib.Case:
    """The 126 particles with the blast already at the rings, so that they collide."""
    case = ib.gallery.dispersal()
    return case.replace(regions=[case.regions[0].replace(shape=ib.Circle(0.136))])


def results() -> Iterator[Result]:
    """The targets are for a step with WENO in every cell; the default step skips much of that."""
    disc = ib.Body(ib.Circle(1 / 12), (0.5, 0.5), motion=ib.Free(5))
    for what, case, warm_up, most in (
        ("one free body on 600 x 600", wavy(600, 600, bodies=[disc]), 0, 15),
        ("126 particles on 1250 x 1250", burst(), 25, 25),
        ("the same later, with no wall held", burst(), 110, None),
    ):
        added, step, full_step = added_cost(case, warm_up)
        yield Result(f"{what}: % added to a full WENO step", 100 * added / full_step, at_most=most)
        yield Result("  % added to its own default step", 100 * added / step)

    few, many = (added_cost(swarm(count))[0] for count in (120, 1200))
    yield Result("the cost of 1,200 bodies over that of 120", many / few, at_most=11)
