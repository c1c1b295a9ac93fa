"""Filling the halo from the conditions on the domain's sides."""

import numpy as np

from cyibm.case.boundaries import SIDES, FarField, Inflow, Outflow, Wall
from cyibm.case.gas import State
from cyibm.geometry.frames import spatial
from cyibm.kernels.core.block import GAS, HALO
from cyibm.kernels.core.records import PRIMITIVE, as_floats, records_of
from cyibm.kernels.flow.halo import Rule, fill_side
from cyibm.solver.context import Context
from cyibm.solver.gas.evaluation import GasArrays, require_physical, state_at
from cyibm.solver.wall.conditions import is_constant, wall_conditions


class Halo:
    """The nodes past the domain's sides."""

    def __init__(self, context: Context, kind: np.ndarray) -> None:
        self._case, self._block, self._scales = context.case, context.block, context.scales
        self._gravity, self._threads = context.gravity, context.threads
        self._partition = context.partition
        self._sides = [
            (axis, high, *self._rule(axis, high, kind))
            for axis in context.block.axes
            for high in (False, True)
            if context.partition.has_side(axis, high)
        ]

    def fill(self, state: np.ndarray) -> None:
        gamma = self._case.gas.gamma
        for side in self._sides:
            fill_side(self._block, state, gamma, *side, self._gravity, self._threads)

    def _rule(self, axis: int, high: bool, kind: np.ndarray) -> tuple[Rule, np.ndarray]:
        name = SIDES[2 * axis + high]
        condition, label = self._case.boundaries[name], f"boundaries.{name}"
        points, is_gas = self._points_on(axis, high, kind)
        inward = np.eye(3)[axis] * (-1 if high else 1)
        if isinstance(condition, Wall):
            points = points[:1] if is_constant(condition) else points
            walls = wall_conditions(condition, points, inward, self._scales, label)
            return Rule.WALL, as_floats(walls)
        if isinstance(condition, Inflow | FarField):
            if condition.state.is_uniform:
                points, is_gas = points[:1], is_gas[:1]
            at_side = self._gas_on_side(condition.state, points, is_gas, f"{label}.state")
            if isinstance(condition, FarField):
                return Rule.FAR_FIELD, self._rows(at_side)
            step = inward[: self._block.ndim] * self._block.spacing[axis]
            layers = []
            for layer in range(HALO):
                beyond = points - (layer + 0.5) * step
                gas = state_at(condition.state, tuple(beyond.T), f"{label}.state")
                # A formula need not hold outside the domain.
                layers.append(self._rows(gas.replaced(~gas.is_physical(), at_side.parts)))
            return Rule.INFLOW, np.hstack(layers)
        return Rule.OUTFLOW if isinstance(condition, Outflow) else Rule.PERIODIC, np.zeros((1, 1))

    def _points_on(self, axis: int, high: bool, kind: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The side's points in the kernel's order, and whether gas touches each.

        Halo rows repeat the nearest point within the side.
        """
        grid = self._case.grid
        indices = [
            np.arange(-halo, cells + halo).clip(0, cells - 1)
            for halo, cells in zip(self._block.halo, self._block.cells, strict=True)
        ][: grid.ndim]
        indices[axis] = np.array([-1 if high else 0])
        cells = tuple(index.ravel(order="F") for index in np.meshgrid(*indices, indexing="ij"))
        centres = self._partition.coordinates()
        points = np.stack([x[i] for x, i in zip(centres, cells, strict=True)], axis=1)
        points[:, axis] = grid.ranges[axis][high]
        return points, self._block.interior(kind)[cells] == GAS

    def _gas_on_side(
        self, state: State, points: np.ndarray, is_gas: np.ndarray, label: str
    ) -> GasArrays:
        position = tuple(points.T)
        gas = state_at(state, position, label)
        require_physical(gas, is_gas, position, label)
        at_rest = [self._scales.density, *[0] * len(position), self._scales.pressure]
        return gas.replaced(~gas.is_physical(), at_rest)

    def _rows(self, gas: GasArrays) -> np.ndarray:
        temperature = gas.pressure / (gas.density * self._scales.gas_constant)
        velocity = spatial(np.stack(gas.velocity, axis=1))
        rows = records_of(
            PRIMITIVE, velocity=velocity, pressure=gas.pressure, temperature=temperature
        )
        return as_floats(self._scales.scaled(rows))
