"""Filling the halo from the conditions on the domain's sides."""

import numpy as np

from cyibm.case.boundaries import SIDES, FarField, Inflow, Outflow, Wall
from cyibm.case.gas import State
from cyibm.geometry.frames import spatial
from cyibm.kernels.halo import Rule, fill_side
from cyibm.kernels.lattice import GAS, HALO
from cyibm.solver.evaluation import GasArrays, require_physical, state_at
from cyibm.solver.setting import Setting
from cyibm.solver.wall_conditions import is_constant, wall_rows


class Halo:
    """The nodes past the domain's sides."""

    def __init__(self, setting: Setting, kind: np.ndarray) -> None:
        self._case, self._lattice, self._scales = setting.case, setting.lattice, setting.scales
        self._gravity, self._threads = setting.gravity, setting.threads
        self._partition = setting.partition
        self._sides = [
            (axis, high, *self._rule(axis, high, kind))
            for axis in setting.lattice.axes
            for high in (False, True)
            if setting.partition.has_side(axis, high)
        ]

    def fill(self, state: np.ndarray) -> None:
        gamma = self._case.gas.gamma
        for side in self._sides:
            fill_side(self._lattice, state, gamma, *side, self._gravity, self._threads)

    def _rule(self, axis: int, high: bool, kind: np.ndarray) -> tuple[Rule, np.ndarray]:
        name = SIDES[2 * axis + high]
        condition, label = self._case.boundaries[name], f"boundaries.{name}"
        points, is_gas = self._points_on(axis, high, kind)
        inward = np.eye(3)[axis] * (-1 if high else 1)
        if isinstance(condition, Wall):
            points = points[:1] if is_constant(condition) else points
            return Rule.WALL, wall_rows(condition, points, inward, self._scales, label)
        if isinstance(condition, Inflow | FarField):
            if condition.state.is_uniform:
                points, is_gas = points[:1], is_gas[:1]
            at_side = self._gas_on_side(condition.state, points, is_gas, f"{label}.state")
            if isinstance(condition, FarField):
                return Rule.FAR_FIELD, self._rows(at_side)
            step = inward[: self._lattice.ndim] * self._lattice.spacing[axis]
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
            for halo, cells in zip(self._lattice.halo, self._lattice.cells, strict=True)
        ][: grid.ndim]
        indices[axis] = np.array([-1 if high else 0])
        cells = tuple(index.ravel(order="F") for index in np.meshgrid(*indices, indexing="ij"))
        centres = self._partition.coordinates()
        points = np.stack([x[i] for x, i in zip(centres, cells, strict=True)], axis=1)
        points[:, axis] = grid.ranges[axis][high]
        return points, self._lattice.interior(kind)[cells] == GAS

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
        return np.column_stack([velocity, gas.pressure, temperature]) / self._scales.primitive
