"""What stretched and axisymmetric cells cost, and what `check` does."""

import math
from collections.abc import Iterator

import numpy as np

import cyibm as ib
from benchmarks.common import Result, best_times, wavy


def results() -> Iterator[Result]:
    plain = wavy(400, 400, boundaries=ib.SlipWall())
    stretched = ib.Grid.stretched(
        (0, 1), (0, 1), core=[(0.1, 0.9)] * 2, spacing=0.0025, growth=1.01
    )
    grids = plain.grid, stretched, plain.grid.replace(axisymmetric=True)
    sims = [ib.Simulation(plain.replace(grid=grid), threads=1) for grid in grids]
    costs = np.divide(best_times(*(sim.step for sim in sims)), [math.prod(g.cells) for g in grids])
    yield Result("a stretched cell, over a plain one", costs[1] / costs[0], at_most=1.15)
    yield Result("an axisymmetric cell, over a plain one", costs[2] / costs[0], at_most=1.15)

    sim = ib.Simulation(ib.wind_tunnel(ib.Circle(0.5), 0.3, reynolds=40), threads=1)
    sim.step(200)
    check, step = best_times(sim.check, sim.step)
    yield Result("check(), in steps", check / step, at_most=10)
