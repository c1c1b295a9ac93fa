"""How the gas beyond a wall or a side answers a change of the cell before it.

Each answer is a block dW_beyond / dW_cell, [column, row], in the unknowns W = (ln p, V, ln T).
"""

import numpy as np

from cyibm.case.boundaries import NoSlipWall
from cyibm.kernels.core.block import GAS, HALO
from cyibm.solver.solver import Solver
from cyibm.solver.wall.balance import WallFaces

_NUDGE = 1e-3  # of an unknown: well above single precision's rounding
_STALE = 0.05  # a change of the gas by the sides, after which they are measured again
_GREATEST = 3  # answer: a nudge may throw one of a side's switches


class Responses:
    """`keys` are those of the faces, as in `WallFluxes`, and ascend."""

    def __init__(self, solver: Solver, walls: WallFaces) -> None:
        self._solver, self._mirrors = solver, _mirrors(solver, walls)
        sides, self._beyond = side_faces(solver, walls)
        self.keys, self._order = np.unique(np.append(walls.keys, sides), return_index=True)
        block = solver.context.block
        is_read = np.zeros(block.size, bool)
        for axis in block.axes:
            layers = block.interior(is_read).swapaxes(0, axis)
            layers[:HALO] = layers[-HALO:] = True
        self._read = np.flatnonzero(is_read & (solver.boundary.kind == GAS))
        self._measured_in = np.full((1, 1), np.inf)

    def blocks(self) -> np.ndarray:
        """A row for each key."""
        gas = self._solver.fluid.state[:, self._read]
        if not gas.size or np.any(np.abs(gas - self._measured_in) > _STALE * gas[0]):
            blocks = np.concatenate([self._mirrors, self._of_sides()], dtype=np.float32)
            self._blocks = blocks.reshape(len(blocks), len(gas) ** 2)[self._order]
            self._measured_in = gas
        return self._blocks

    def _of_sides(self) -> np.ndarray:
        """Measured, by nudging the gas along them. So no kind of side needs a formula."""
        solver, gamma = self._solver, self._solver.case.gas.gamma
        state, kind = solver.fluid.state, solver.boundary.kind
        kept, before = state[:, self._read], _unknowns(state[:, self._beyond], gamma)
        inner, found = _unknowns(kept, gamma), []
        for nudge in _NUDGE * np.eye(len(state)):
            state[:, self._read] = _conserved(inner + nudge[:, None], gamma)
            solver.halo.fill_steady(state, kind, solver.time)
            found.append((_unknowns(state[:, self._beyond], gamma) - before) / _NUDGE)
        state[:, self._read] = kept
        solver.halo.fill_steady(state, kind, solver.time)
        return np.transpose(found, (2, 0, 1)).clip(-_GREATEST, _GREATEST)


def side_faces(solver: Solver, walls: WallFaces) -> tuple[np.ndarray, np.ndarray]:
    """The keys of the gas cells' faces on sides that are not periodic, and the nodes beyond."""
    block, keys, beyond = solver.context.block, [np.empty(0, int)], [np.empty(0, int)]
    nodes = block.interior(np.arange(block.size))
    for axis in (axis for axis in block.axes if not block.periodic[axis]):
        for is_upper in 0, 1:
            edges = nodes.take(-is_upper, axis).ravel()
            own = 6 * edges + 2 * axis + is_upper
            is_open = (solver.boundary.kind[edges] == GAS) & ~np.isin(own, walls.keys)
            keys.append(own[is_open])
            beyond.append(edges[is_open] + (2 * is_upper - 1) * block.stride[axis])
    return np.concatenate(keys), np.concatenate(beyond)


def _mirrors(solver: Solver, walls: WallFaces) -> np.ndarray:
    """A ghost is its cell's mirror image in the true wall."""
    ndim, bodies = solver.case.grid.ndim, solver.case.bodies
    sticks = np.array([isinstance(each.wall, NoSlipWall) for each in bodies], bool)
    is_held = np.array([each.wall.temperature._robin_form[1] == 0 for each in bodies], bool)
    normals, body = walls.normals()[:, :ndim], walls.faces["body"]
    blocks = np.tile(np.eye(ndim + 2), (len(body), 1, 1))
    blocks[:, 1:-1, 1:-1] -= 2 * normals[:, :, None] * normals[:, None, :]
    blocks[sticks[body], 1:-1, 1:-1] = -np.eye(ndim)
    blocks[is_held[body] & bool(solver.case.gas.viscosity), -1, -1] = -1
    return blocks


def _unknowns(conserved: np.ndarray, gamma: float) -> np.ndarray:
    density, momentum, energy = conserved[0].astype(float), conserved[1:-1], conserved[-1]
    velocity = momentum / density
    pressure = (gamma - 1) * (energy - (momentum * velocity).sum(axis=0) / 2)
    return np.vstack([np.log(pressure), velocity, np.log(pressure / density)])


def _conserved(unknowns: np.ndarray, gamma: float) -> np.ndarray:
    pressure, velocity = np.exp(unknowns[0]), unknowns[1:-1]
    density = pressure / np.exp(unknowns[-1])
    energy = pressure / (gamma - 1) + density * (velocity * velocity).sum(axis=0) / 2
    return np.vstack([density, density * velocity, energy])
