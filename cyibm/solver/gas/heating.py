"""Heat that the case's sources add to the gas."""

from typing import Any, NamedTuple

import numpy as np

from cyibm.case.values import Table
from cyibm.errors import CaseError
from cyibm.kernels.core.block import GAS
from cyibm.solver import failures
from cyibm.solver.bodies.placement import Placement
from cyibm.solver.context import Context
from cyibm.solver.gas.evaluation import of_time
from cyibm.solver.gas.zones import cell_layers
from cyibm.solver.wall.immersed_boundary import classified

_MOST_CHANGE = 0.2  # in one step: of a cell's heat, or of the squared speed that the step allows
_THIN = 0.05  # of the mean density in a source: thinner gas takes heat by its mass
_RUNAWAY = 1000  # times hotter and thinner than the case's gas


class _Spread(NamedTuple):
    """Where a source's heat goes."""

    nodes: np.ndarray
    rates: np.ndarray  # per watt, in the flow kernel's units


class Heating:
    """Each source shares its power among the gas that is in its zone at each step."""

    def __init__(self, context: Context, placement: Placement, dtype: np.dtype) -> None:
        self._context, self._zones = context, list[tuple[np.ndarray, np.ndarray]]()
        self._spreads, self._kind = list[_Spread](), np.empty(0)
        case, block, partition = context.case, context.block, context.partition
        if not case.heat_sources:
            return
        fixed = classified(placement.over(block, ~context.moving), context.threads)
        self._rates, self._volumes = np.zeros(block.size, dtype), np.zeros(block.size)
        # Zero in the overlap, so that sums over the ranks count each cell once.
        partition.own(block.interior(self._volumes))[...] = partition.own(block.volumes())
        for index, source in enumerate(case.heat_sources):
            shares = np.zeros(block.size)
            block.interior(shares)[...] = cell_layers([source], case.grid, partition).shares(1)
            nodes = np.flatnonzero(shares * (fixed == GAS))
            if not partition.summed(len(nodes)):
                raise CaseError(
                    f"heat_sources[{index}] holds no cell of gas; move it into the domain, and "
                    "out of any fixed body"
                )
            self._zones.append((nodes, shares[nodes]))

    def longest_step(
        self, state: np.ndarray, kind: np.ndarray, time: float, step: float, paces: Any
    ) -> float:
        """Heat raises the sound speed within a step, and cooling must leave the gas some."""
        if not self._zones:
            return step
        self._spread(state, kind)
        while (excess := self._excess(state, time, step, paces)) > 1:
            step *= min(max(excess ** (-1 / 3), 0.5), 0.9)
        return step

    def rates(
        self, state: np.ndarray, kind: np.ndarray, time: float, step: float
    ) -> np.ndarray | None:
        """The mean heat per volume and time at each node, in the step that `longest_step` began."""
        if not self._zones:
            return None
        if kind is not self._kind:  # the walls have moved since
            self._spread(state, kind)
        if self._filled_for != (time, step):
            self._fill(time, step)
        return self._rates

    def _fill(self, time: float, step: float) -> None:
        sources = enumerate(self._context.case.heat_sources)
        self._powers = [_mean_power(each.power, index, time, step) for index, each in sources]
        for spread in self._spreads:
            self._rates[spread.nodes] = 0
        for spread, power in zip(self._spreads, self._powers, strict=True):
            self._rates[spread.nodes] += power * spread.rates
        self._filled_for: tuple[float, float] | None = time, step

    def _spread(self, state: np.ndarray, kind: np.ndarray) -> None:
        context, block, scales = self._context, self._context.block, self._context.scales
        per_watt = block.finest / (block.unit_volume * scales.pressure * scales.speed)
        for spread in self._spreads:
            self._rates[spread.nodes] = 0
        self._spreads, self._kind, self._filled_for = [], kind, None
        for nodes, shares in self._zones:
            is_gas = kind[nodes] == GAS
            if context.partition.anywhere(is_gas.any()):
                nodes, shares = nodes[is_gas], shares[is_gas]
            else:
                nodes = self._nearest_gas(nodes, kind)
                shares = np.ones(len(nodes))
            density, volumes = state[0, nodes], shares * self._volumes[nodes]
            mass, volume = context.partition.summed(np.array([volumes @ density, volumes.sum()]))
            # Evenly by volume, a near vacuum in a wake would be heated without bound.
            takes = np.minimum(density / (_THIN * mass / volume), 1)
            total = context.partition.summed(float(volumes @ takes))
            self._spreads.append(_Spread(nodes, shares * takes * (per_watt / total)))

    def _nearest_gas(self, covered: np.ndarray, kind: np.ndarray) -> np.ndarray:
        """The gas nodes nearest to a zone that moving bodies cover whole."""
        block, partition = self._context.block, self._context.partition
        volumes, is_cell = self._volumes[covered], np.zeros(block.size, bool)
        moment = volumes @ block.positions(block.indices(covered).astype(float))
        *moment, volume = partition.summed(np.append(moment, volumes.sum()))
        block.interior(is_cell)[...] = True
        gas = np.flatnonzero(is_cell & (kind == GAS))
        arms = block.positions(block.indices(gas).astype(float)) - np.divide(moment, volume)
        distances = np.linalg.norm(arms, axis=1)
        return gas[
            distances < min(partition.allgather(distances.min(initial=np.inf))) + block.finest
        ]

    def _excess(self, state: np.ndarray, time: float, step: float, paces: Any) -> float:
        """The greatest change that a step would make in a cell, over `_MOST_CHANGE`."""
        context, gamma = self._context, self._context.case.gas.gamma
        self._fill(time, step)
        scaled, found = step / context.time_unit, []
        allowed = (len(context.block.axes) * scaled) ** -2  # the square of a signal speed
        for spread, power in zip(self._spreads, self._powers, strict=True):
            nodes = spread.nodes
            heat = scaled * self._rates[nodes] * (1 if paces is None else paces[nodes])
            if power < 0:
                found.append(float((-heat / _internal(state, nodes)).max(initial=0)))
            else:  # c^2 rises by gamma (gamma - 1) times the heat per mass
                rise = gamma * (gamma - 1) * (heat / state[0, nodes]).max(initial=0)
                found.append(float(rise) / allowed)
        changes = np.max(context.partition.allgather(found), axis=0)
        for index in np.flatnonzero((changes > 1) & np.less(self._powers, 0)):
            raise failures.stopped(
                f"heat_sources[{index}] takes more heat than the gas there has, and would cool it "
                "to absolute zero; make its power less negative, or its place larger",
                time,
            )
        return changes.max() / _MOST_CHANGE

    def require_no_runaway(self, state: np.ndarray, time: float, step: float) -> None:
        """Heated gas that nothing replaces thins out, and so gets hotter ever faster."""
        context, found = self._context, []
        for index, (nodes, rates) in enumerate(self._spreads):
            temperature = (context.case.gas.gamma - 1) * _internal(state, nodes) / state[0, nodes]
            has_run_away = (temperature > _RUNAWAY) & (
                _RUNAWAY * state[0, nodes] < context.least_density
            )
            power = _mean_power(context.case.heat_sources[index].power, index, time, step)
            found.append((float(power * rates[has_run_away].max(initial=0)), index))
        strongest, index = max(map(max, context.partition.allgather(found)))
        if strongest > 0:
            raise failures.stopped(
                f"heat_sources[{index}] has driven out the gas that it heats, and what is left is "
                f"over {_RUNAWAY} times as hot as it was; lower its power, make its place larger, "
                "or let a stream or conduction carry the heat away",
                time,
            )


def _internal(state: np.ndarray, nodes: np.ndarray) -> np.ndarray:
    """The internal energy per volume."""
    density, *momentum, energy = state.take(nodes, axis=1)
    return energy - sum(part * part for part in momentum) / (2 * density)


def _mean_power(power: Any, index: int, time: float, step: float) -> float:
    """Over a step, so that a spark within it is not missed."""
    if not callable(power):
        return power
    label, end = f"heat_sources[{index}].power", time + step
    first = float(of_time(power, time, label, [()]))  # which checks a table's values too
    if end == time:
        return first
    if isinstance(power, Table):
        return power._mean(time, end)
    from scipy.integrate import quad

    energy = quad(lambda t: of_time(power, t, label, [()]), time, end, epsabs=0, full_output=True)[
        0
    ]
    return energy / (end - time)
