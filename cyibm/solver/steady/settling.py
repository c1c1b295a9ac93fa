"""Telling when a flow that marches in pseudo-time has settled, or never will."""

import math

import numpy as np

from cyibm.kernels.core.block import GAS
from cyibm.kernels.core.records import force_of
from cyibm.solver.solver import Solver

# In passes: the time that the gas takes to pass the bodies, or else to cross the grid's core.
_CHECK_EVERY, _AT_LEAST, _PATIENCE = 0.25, 4, 40
_LOOSER = 10  # the tolerance on the gas, where the bodies' loads are judged too
_RIPPLE = 3  # the tolerance in a long run: a slip line in a supersonic wake may flutter for good
_LEAST_FORCE = 0.1  # that a change is measured against, as a coefficient


class Settling:
    """Judges the last third of a run, so that a slow drift is not taken for rest.

    `load_change` is the range of the loads in that time, over their size. `gas_change` is the mean
    change of the gas from cell to cell, over its momentum and its unevenness.
    """

    def __init__(self, solver: Solver) -> None:
        self._solver, self._first_step, self._start = solver, solver.steps, solver.time
        self._kept: list[tuple[float, np.ndarray]] = []
        self.passes, self._next_check, self._last_check = 0.0, 0.0, solver.time
        self.load_change = self.gas_change = math.inf
        self.is_swinging = False
        case = solver.case
        sizes = [np.ptp(body.shape.bounds, axis=0).max() for body in case.bodies]
        self._length = min(max(sizes, default=math.inf), np.ptp(case.grid.core, axis=1).max())

    def is_over(self, tolerance: float) -> bool:
        """Call it after each step."""
        if self._solver.time < self._next_check:
            return False
        self._measure()
        return self.has_settled(tolerance) or (self.is_swinging and self.passes > _PATIENCE)

    def has_settled(self, tolerance: float) -> bool:
        tolerance *= _RIPPLE if self.passes > _PATIENCE else 1
        looser = _LOOSER if self._solver.case.bodies else 1
        return (
            self.passes > _AT_LEAST and max(self.load_change, self.gas_change / looser) < tolerance
        )

    def _measure(self) -> None:
        solver, partition = self._solver, self._solver.context.partition
        gas = solver.fluid.own(solver.fluid.state)[:, solver.fluid.own(solver.boundary.kind) == GAS]

        def total(*sums: object) -> np.ndarray:
            return partition.summed(np.array(sums, float))

        count, mass, momentum, energy = total(
            gas.shape[1], gas[0].sum(), np.linalg.norm(gas[1:-1], axis=0).sum(), gas[-1].sum()
        )
        sound = math.sqrt(energy / mass)  # near enough
        speed = max(momentum / mass, 0.02 * sound) * solver.context.scales.speed
        self.passes += (solver.time - self._last_check) * speed / self._length
        self._last_check = solver.time
        wait = max(_CHECK_EVERY * self._length / speed, (solver.time - self._start) / 12)
        self._next_check = solver.time + wait

        since = solver.time - (solver.time - self._start) / 3
        while len(self._kept) > 1 and self._kept[1][0] <= since:
            del self._kept[0]
        if self._kept:
            change = np.abs(gas - self._kept[0][1])
            moved, uneven = total(
                change[1:-1].sum() + sound * change[0].sum(), np.abs(gas[0] - mass / count).sum()
            )
            self.gas_change = float(moved / (momentum + sound * (uneven + 1e-4 * mass)))
        self._kept.append((solver.time, gas.astype(np.float32)))
        scales = solver.context.scales
        self._judge_loads(mass / count * scales.density * speed**2 / 2, speed)

    def _judge_loads(self, dynamic_pressure: float, speed: float) -> None:
        solver, rows = self._solver, max(self._solver.steps - self._first_step, 3)
        loads, grid = solver.recorder.history().loads[-rows:], solver.case.grid
        if not loads.size or len(loads) < 4:
            self.load_change = math.inf if loads.size else 0
            return
        # Heat counts as the force that would do as much work.
        forces = force_of(loads)
        forces = np.concatenate([forces, loads["heat_rate"][..., None] / speed], axis=-1)
        area = self._length ** (grid.ndim - 1 + grid.axisymmetric)
        size = max(
            np.linalg.norm(forces[-1], axis=-1).max(), _LEAST_FORCE * dynamic_pressure * area
        )
        # A running mean, so that the jitter of a shock between two cells does not count.
        sums = np.cumsum(forces.reshape(len(forces), -1) / size, axis=0)
        window = max(min(int(_CHECK_EVERY * len(sums) / self.passes), len(sums) // 8), 1)
        _, middle, late = np.array_split((sums[window:] - sums[:-window]) / window, 3)
        self.load_change, widest = float(np.ptp(late, axis=0).max()), np.ptp(late, axis=0).argmax()
        turns = np.count_nonzero(np.diff(late[:, widest] > late[:, widest].mean()))
        self.is_swinging = bool(turns >= 3 and self.load_change > 0.8 * np.ptp(middle[:, widest]))
