"""Telling when a flow on its way to the steady state has settled, or never will."""

import math
from typing import NamedTuple

import numpy as np

from cyibm.solver.solver import Solver
from cyibm.solver.steady.gas_change import Changes, GasSamples

# In passes: the time that the gas takes to pass the bodies, or else to cross the grid's core.
_WINDOW, _AT_LEAST, _PATIENCE = 0.25, 4, 40
# Where the bodies' loads are judged too, the tolerance on the gas loosens after some passes.
_STRICT_UNTIL, _LOOSEST = 12, 10
_RIPPLE = 3  # the tolerance in a long run: a slip line in a supersonic wake may flutter for good
_SLOWEST_DECAY = 0.95  # of a drift, from one third of a run to the next
_LEAST_FORCE = 0.2  # that a change is measured against, over the sum of the pressure's pushes
_FEW_STEPS = 20  # in which nothing is called stuck


class Step(NamedTuple):
    residual: float  # the mean relative change of the gas in a local step at a CFL number of 1
    seconds: float  # of pseudo-time, where the cells are smallest
    most_passes: float = math.inf  # that it may count for


def averaging_weight(count: float) -> float:
    """Of the latest step in a mean over about the last sixth of them."""
    return min(6 / (count + 1), 1)


class Settling:
    """Judges the last third of a run, so that a slow drift is not taken for rest.

    `load_change` is the range of the loads in that time, or the drift that is still to come, over
    their size. `gas_change` is the same for the gas, over its momentum and its unevenness.
    """

    def __init__(self, solver: Solver, tolerance: float) -> None:
        self._solver, self._tolerance, case = solver, tolerance, solver.case
        sizes = [np.ptp(body.shape.bounds, axis=0).max() for body in case.bodies]
        self._length = min(max(sizes, default=math.inf), np.ptp(case.grid.core, axis=1).max())
        self._gas = GasSamples(solver)
        self._gas.take(0)
        self._passes, self._sums, self._residuals = [0.0], [self._loads() * 0], list[float]()
        self._next_check = 0.0
        self.load_change = self.gas_change = math.inf
        self.is_swinging = self._is_wandering = False

    @property
    def passes(self) -> float:
        return self._passes[-1]

    @property
    def change(self) -> float:
        return self.load_change if self._solver.case.bodies else self.gas_change

    def note(self, step: Step) -> None:
        passes = float(min(step.seconds * self._gas.speed / self._length, step.most_passes))
        self._passes.append(self.passes + passes)
        self._sums.append(self._sums[-1] + passes * self._loads())
        self._residuals.append(step.residual)
        if self.passes >= self._next_check:
            self._next_check = self.passes + max(_WINDOW / 2, self.passes / 24)
            self._gas.take(self.passes)
            if self.passes > _AT_LEAST or len(self._residuals) > _FEW_STEPS:
                self._judge_gas()
            if self.passes > _AT_LEAST:
                self._judge_loads()

    @property
    def has_settled(self) -> bool:
        looser = min(max(self.passes / _STRICT_UNTIL, 1) ** 2, _LOOSEST)
        gas_change = self.gas_change / (looser if self._solver.case.bodies else 1)
        return self.passes > _AT_LEAST and bool(max(self.load_change, gas_change) < self._allowed)

    @property
    def is_stuck(self) -> bool:
        """Whether the gas goes to and fro, and its residual has stopped falling."""
        if not self._is_wandering:
            return False
        _, middle, late = np.array_split(self._residuals, 3)
        return bool(np.mean(late) > 0.7 * np.mean(middle))

    @property
    def is_unsteady(self) -> bool:
        if self.passes < _PATIENCE or self.has_settled:
            return False
        return self.is_swinging or (self.passes > 3 * _PATIENCE and self.is_stuck)

    @property
    def _allowed(self) -> float:
        return self._tolerance * (_RIPPLE if self.passes > _PATIENCE else 1)

    def _loads(self) -> np.ndarray:
        """[body, 7]: the whole force, its viscous part, and the heat rate."""
        loads = self._solver.recorder.last_row("loads")
        friction, heat = loads["viscous_force"], loads["heat_rate"][:, None]
        return np.hstack([loads["pressure_force"] + friction, friction, heat])

    def _judge_gas(self) -> None:
        changes = self._gas.changes()
        self.gas_change = _with_drift_to_come(changes)
        is_wandering = (changes.net < 0.7 * changes.path) & (changes.late > 0.7 * changes.middle)
        self._is_wandering = bool(is_wandering[0])

    def _judge_loads(self) -> None:
        if not self._solver.case.bodies:
            self.load_change = 0
            return
        # Means over short windows, so that the jitter of a shock between two cells does not count.
        windows = max(round(self.passes / (3 * _WINDOW)), 6)
        ends = np.linspace(self.passes / 3, self.passes, 2 * windows + 1)
        sums = np.array(self._sums) / self._sizes()
        at_ends = [np.interp(ends, self._passes, each) for each in sums.reshape(len(sums), -1).T]
        means = np.diff(at_ends) / (ends[1] - ends[0])
        middle, late = np.ptp(means[:, :windows], axis=1), np.ptp(means[:, windows:], axis=1)
        net, path = np.abs(means[:, -1] - means[:, 0]), np.abs(np.diff(means)).sum(axis=1)
        self.load_change = _with_drift_to_come(Changes(middle, late, net, path))
        widest = means[late.argmax(), windows:]
        turns = np.count_nonzero(np.diff(widest > widest.mean()))
        least = max(0.8 * middle[late.argmax()], self._allowed)
        self.is_swinging = bool(turns >= 3 and late.max() > least)

    def _sizes(self) -> np.ndarray:
        """What each of `_loads` is judged by: its own size, or that of what cancels in it."""
        wall, loads = self._solver.recorder.surfaces.fixed, self._loads()
        is_wet = np.isfinite(wall.pressure)
        body, areas, pressure = wall.body[is_wet], wall.areas[is_wet], wall.pressure[is_wet]

        def gross(values: np.ndarray) -> np.ndarray:
            return np.bincount(body, areas * np.abs(values), len(loads))

        pushes = pressure - gross(pressure)[body] / gross(np.ones(1))[body]
        if self._solver.case.grid.axisymmetric:  # those across the axis cancel by symmetry
            pushes *= wall.normals[is_wet, 0]
        friction = gross(np.linalg.norm(wall.traction[is_wet], axis=1)).max()
        heat = max(gross(wall.heat_flux[is_wet]).max(), np.abs(loads[:, 6]).max())
        # Heat counts as the force that would do as much work at the speed of sound.
        sound = self._solver.context.scales.speed
        force = max(np.linalg.norm(loads[:, :3], axis=1).max(), friction)
        force = max(force, _LEAST_FORCE * gross(pushes).max())
        noise = max(1e-3 * force, 0.1 * heat / sound, 1e-9 * gross(pressure).max(), 1e-300)
        sizes = (
            max(force, noise),
            max(friction, noise),
            max(heat, 0.1 * force * self._gas.speed, 1e-300),
        )
        return np.repeat(sizes, (3, 3, 1))


def _with_drift_to_come(changes: Changes) -> float:
    """The greatest in the late third; or more, if it is a drift that has further to go than that.

    A drift keeps one way, so that its net change is its whole path. If it falls by a ratio q from
    one third to the next, then q / (1 - q) times the last is still to come.
    """
    ratio = np.minimum(changes.late / np.maximum(changes.middle, 1e-300), _SLOWEST_DECAY)
    factors = np.where(changes.net > 0.9 * changes.path, np.maximum(ratio / (1 - ratio), 1), 1)
    return float((factors * changes.late).max())
