"""The coarser grids on which a steady state is sought first, and the way from one to the next."""

import math
from collections.abc import Iterator

import numpy as np

from cyibm.case.case import Case
from cyibm.solver.changed_case import regridded
from cyibm.solver.gas.evaluation import GasArrays
from cyibm.solver.present import solid_nodes
from cyibm.solver.solver import Solver
from cyibm.solver.steady.chambers import SealedChambers

_FEWEST_ACROSS = 10  # cells along a body, or along an axis, on the coarsest grid


def coarser_cases(case: Case) -> Iterator[Case]:
    """The coarsest first."""
    grid = case.grid
    across = [np.ptp(body.shape.bounds, axis=0).max() / max(grid.spacing) for body in case.bodies]
    fewest = min(max(across, default=math.inf), *(count for count in grid.cells if count > 1))
    for halvings in range(int(math.log2(fewest / _FEWEST_ACROSS)), 0, -1):
        yield case.replace(grid=grid.refined(0.5**halvings), probes=())


def take_over(solver: Solver, other: Solver, chambers: SealedChambers | None) -> None:
    """Start from the flow on another grid."""
    whole = other.context.partition.gathered
    gas = GasArrays.of([whole(part) for part in other.fluid.gas().parts])
    solid, mesh = whole(solid_nodes(other)), solver.context.partition.mesh()
    solver.counters.circulation = other.counters.circulation
    restart_from(solver, regridded(gas, solid, other.case.grid, mesh), chambers)
    solver.recorder.revise(solver.recorder.latest_loads)


def restart_from(solver: Solver, gas: GasArrays, chambers: SealedChambers | None) -> None:
    solver.fluid.store(gas)
    if chambers is not None:
        chambers.restore(solver.fluid.state)
    solver.halo.carry(solver.counters.circulation)
    solver.fill_steady()
    solver.measure()
