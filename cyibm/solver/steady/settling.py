"""Telling when a flow on its way to the steady state has settled, or never will."""

import math
from typing import NamedTuple

import numpy as np

from cyibm.kernels.core.block import GAS
from cyibm.solver.solver import Solver

# In passes: the time that the gas takes to pass the bodies, or else to cross the grid's core.
_WINDOW, _AT_LEAST, PATIENCE = 0.25, 4, 40
# Where the bodies' loads are judged too, the tolerance on the gas loosens after some passes.
_STRICT_UNTIL, _LOOSEST = 12, 10
_RIPPLE = 3  # the tolerance in a long run: a slip line in a supersonic wake may flutter for good
_SLOWEST_DECAY = 0.95  # of a drift, from one third of a run to the next
_LEAST_FORCE = 0.2  # that a change is measured against, over the sum of the pressure's pushes
_LEAST_SPEED = 0.02  # that still gas is taken to pass at, over that of sound
_FEW_STEPS = 25  # in which nothing is called stuck
_SAMPLE = 1500  # cells, that stand for all the gas
_GOLDEN = (math.sqrt(5) - 1) / 2  # its multiples fall in no pattern of rows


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
        own = solver.fluid.own(np.arange(solver.context.block.size)).ravel("F")
        nodes = own[solver.boundary.kind[own] == GAS]
        if len(nodes) > _SAMPLE:
            self._nodes = np.sort(
                nodes[(np.arange(_SAMPLE) * _GOLDEN % 1 * len(nodes)).astype(int)]
            )
        else:
            self._nodes = nodes
        self._weight = len(nodes) / max(len(self._nodes), 1)  # so that ranks count by their cells
        self._samples: list[tuple[float, np.ndarray]] = []
        self._passes, self._sums, self._residuals = [0.0], [self._loads() * 0], list[float]()
        self._next_check, self._speed = 0.0, math.nan
        self.load_change = self.gas_change = math.inf
        self.is_swinging = self._is_wandering = False
        self._take_sample()

    @property
    def passes(self) -> float:
        return self._passes[-1]

    @property
    def change(self) -> float:
        return self.load_change if self._solver.case.bodies else self.gas_change

    def note(self, step: Step) -> None:
        passes = float(min(step.seconds * self._speed / self._length, step.most_passes))
        self._passes.append(self.passes + passes)
        self._sums.append(self._sums[-1] + passes * self._loads())
        self._residuals.append(step.residual)
        if self.passes >= self._next_check:
            self._next_check = self.passes + max(_WINDOW / 2, self.passes / 24)
            self._take_sample()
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
        if self.passes < PATIENCE or self.has_settled:
            return False
        return self.is_swinging or (self.passes > 3 * PATIENCE and self.is_stuck)

    @property
    def _allowed(self) -> float:
        return self._tolerance * (_RIPPLE if self.passes > PATIENCE else 1)

    def _loads(self) -> np.ndarray:
        """[body, 7]: the whole force, its viscous part, and the heat rate."""
        loads = self._solver.recorder.last_row("loads")
        friction, heat = loads["viscous_force"], loads["heat_rate"][:, None]
        return np.hstack([loads["pressure_force"] + friction, friction, heat])

    def _total(self, *sums: float) -> np.ndarray:
        """Over all the gas, from sums over the sample."""
        return self._solver.context.partition.summed(self._weight * np.array(sums, float))

    def _take_sample(self) -> None:
        gas = self._solver.fluid.state.take(self._nodes, axis=1).astype(float)
        self._samples.append((self.passes, gas))
        while len(self._samples) > 3 and self._samples[1][0] <= self.passes / 3:
            del self._samples[0]
        momentum = np.sqrt((gas[1:-1] ** 2).sum(axis=0)).sum()
        self._totals = self._total(gas.shape[1], gas[0].sum(), momentum, gas[-1].sum())
        _, mass, momentum, energy = self._totals
        self._sound = math.sqrt(energy / mass)  # near enough
        speed = max(momentum / mass, _LEAST_SPEED * self._sound)
        self._speed = speed * self._solver.context.scales.speed

    def _judge_gas(self) -> None:
        *earlier, (_, now) = self._samples
        first, second = (
            min(earlier, key=lambda each: abs(each[0] - thirds * self.passes / 3))[1]
            for thirds in (1, 2)
        )

        def apart(one: np.ndarray, other: np.ndarray) -> float:
            change = np.abs(one - other)
            return change[1:-1].sum() + self._sound * change[0].sum()

        count, mass, momentum, _ = self._totals
        middle, late, both, uneven = self._total(
            apart(first, second),
            apart(second, now),
            apart(first, now),
            np.abs(now[0] - mass / count).sum(),
        )
        size = momentum + self._sound * (uneven + 1e-4 * mass)
        self.gas_change = float(_with_drift_to_come(middle, late, both, middle + late) / size)
        self._is_wandering = bool(both < 0.7 * (middle + late) and late > 0.7 * middle)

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
        self.load_change = float(_with_drift_to_come(middle, late, net, path).max())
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

        mean = gross(pressure)[body] / gross(np.ones(1))[body]
        friction = gross(np.linalg.norm(wall.traction[is_wet], axis=1)).max()
        heat = max(gross(wall.heat_flux[is_wet]).max(), np.abs(loads[:, 6]).max())
        # Heat counts as the force that would do as much work at the speed of sound.
        sound = self._solver.context.scales.speed
        force = max(np.linalg.norm(loads[:, :3], axis=1).max(), friction)
        force = max(force, _LEAST_FORCE * gross(pressure - mean).max())
        noise = max(1e-3 * force, 0.1 * heat / sound, 1e-9 * gross(pressure).max(), 1e-300)
        sizes = (
            max(force, noise),
            max(friction, noise),
            max(heat, 0.1 * force * self._speed, 1e-300),
        )
        return np.repeat(sizes, (3, 3, 1))


def _with_drift_to_come(
    middle: np.ndarray, late: np.ndarray, net: np.ndarray, path: np.ndarray
) -> np.ndarray:
    """The `late` third's change; or more, if it is a drift that has further to go than that.

    A drift keeps one way, so that its `net` change is its whole `path`. If it falls by a ratio q
    from one third to the next, then q / (1 - q) times the last is still to come.
    """
    ratio = np.minimum(late / np.maximum(middle, 1e-300), _SLOWEST_DECAY)
    return late * np.where(net > 0.9 * path, np.maximum(ratio / (1 - ratio), 1), 1)
