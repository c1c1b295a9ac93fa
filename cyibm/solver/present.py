"""The flow at the solver's present time.

The gas last met moving bodies half a step ago. These functions move them the rest of the way, on
copies, so that looking at a run does not change it.
"""

import numpy as np

from cyibm.kernels.core.block import FRESH, GAS
from cyibm.solver.gas.evaluation import GasArrays
from cyibm.solver.solver import Solver
from cyibm.solver.wall.ghosts import fill_fresh
from cyibm.solver.wall.immersed_boundary import Nodes


def solid_nodes(solver: Solver) -> np.ndarray:
    """A mask over the cells that this process owns."""
    kind = _caught_up(solver)[0].kind if solver.context.has_motion else solver.boundary.kind
    kind = solver.fluid.own(kind)
    return (kind != GAS) & (kind != FRESH)


def present_gas(solver: Solver) -> GasArrays:
    """New arrays in the user's units, over the cells that this process owns."""
    if not solver.context.has_motion:
        return solver.fluid.gas()
    (now, fresh), state = _caught_up(solver), solver.fluid.state.copy()
    fill_fresh(solver.context, now.local, now.kind, state, fresh)
    return solver.fluid.gas(state)


def gas_mass(solver: Solver) -> float:
    """Scaled, per `unit_volume`."""
    return _total(solver, 0)


def gas_momentum(solver: Solver) -> np.ndarray:
    """In the user's units."""
    block = solver.context.block
    momentum = np.array([_total(solver, 1 + axis) for axis in range(block.ndim)])
    momentum[1] *= not block.axisymmetric  # it cancels round the turn
    return momentum * solver.context.momentum_unit


def _total(solver: Solver, variable: int) -> float:
    """Of a conserved variable, over the gas nodes and the slivers along moving walls."""
    state, balance = solver.fluid.state, solver.boundary.balance
    is_gas = solver.fluid.own(solver.boundary.kind) == GAS
    volumes = solver.context.partition.own(solver.context.block.volumes())
    total = (solver.fluid.own(state[variable]) * volumes).sum(where=is_gas)
    if balance is not None:
        total += balance.in_slivers(state, solver.counters.wall_lag)[variable]
    return solver.context.partition.summed(float(total))


def _caught_up(solver: Solver) -> tuple[Nodes, np.ndarray]:
    return solver.boundary.reclassified(solver.boundary.placement.at(solver.bodies.poses))
