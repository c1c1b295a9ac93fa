"""The gas at rest beyond the sides: its weight, and the pressure that bodies' dry parts feel."""

import itertools
from typing import Any

import numpy as np

from cyibm.case.boundaries import (
    SIDES,
    Boundary,
    FarField,
    Inflow,
    Outflow,
    PressureOutlet,
    Reservoir,
)
from cyibm.case.case import Case
from cyibm.case.motion import Free
from cyibm.case.state import State
from cyibm.case.values import varies_in_time
from cyibm.solver.gas.evaluation import positive_at, scalar_at, state_at
from cyibm.solver.gas.zones import face_parts

_GAUSS_POINTS, _GAUSS_WEIGHTS = np.polynomial.legendre.leggauss(16)
_ON_HUGONIOT = 0.02  # states are often typed to three digits


def room_pressure_ratio(
    case: Case, room: Boundary, temperature: Any, label: str, points: np.ndarray, time: float
) -> np.ndarray:
    """The pressure at some points over that at the room's foot: d(ln p) = g . dx / (R T).

    Equal conditions open on one room. With no `temperature`, it has that of the initial gas.
    """
    grid, feet = case.grid, list[tuple[float, ...]]()
    # Along a periodic axis, gravity only drives the gas.
    gravity = np.array(case.gravity) * ([not case._is_periodic(n) for n in range(grid.ndim)])
    for side in case.boundaries:
        if room in case.boundaries._on(side).values():
            ends, (axis, high) = list(grid.ranges), divmod(SIDES.index(side), 2)
            ends[axis] = (ends[axis][high],) * 2
            feet += itertools.product(*ends)
    paths = np.where(gravity != 0, points - max(feet, key=gravity.dot), 0)
    on_path = tuple((points - (_GAUSS_POINTS[:, None, None] + 1) / 2 * paths).transpose(2, 0, 1))
    if temperature is None:
        gas = state_at(case.initial, on_path, "initial")
        with np.errstate(all="ignore"):  # its formula need not hold inside bodies
            per_rt = np.where(gas.is_physical(), gas.density / gas.pressure, 0)
    else:
        per_rt = 1 / (case.gas.gas_constant * positive_at(temperature, on_path, label, time))
    return np.exp(paths @ gravity * (_GAUSS_WEIGHTS @ per_rt) / 2)


class Ambient:
    """The pressure on the parts of bodies that touch no gas; see `Case.ambient_pressure`."""

    def __init__(self, case: Case, initial_pressure: float) -> None:
        self._given = [] if case.ambient_pressure is not None else _surroundings(case)
        self._varies = varies_in_time([each[0] for each in self._given], case.grid.ndim)
        self._pressure = initial_pressure
        if case.ambient_pressure is not None:
            self._pressure = case.ambient_pressure
        elif self._given:
            self._pressure = self._lowest(0)

    def at(self, time: float) -> float:
        return self._lowest(time) if self._varies else self._pressure

    def _lowest(self, time: float) -> float:
        found = [scalar_at(*each, time) for each in self._given]
        means = [each[each >= 0].mean() for each in found if (each >= 0).any()]
        return float(min(means, default=self._pressure))


def _surroundings(case: Case) -> list[tuple[Any, tuple[np.ndarray, ...], str]]:
    """The pressures that stand for them, each with its faces and its label. May be none."""
    if not case.bodies:
        return []

    def pressures(kinds: Any) -> list[tuple[Any, tuple[np.ndarray, ...], str]]:
        whole: list[Any] = []
        patches: list[Any] = []
        for side in case.boundaries:
            parts = zip(case.boundaries._on(side).items(), face_parts(case, side), strict=True)
            for number, ((label, condition), (shares, centres)) in enumerate(parts):
                if isinstance(condition, kinds) and shares.any():
                    pressure = getattr(condition, "state", condition).pressure
                    found = pressure, tuple(centres[shares > 0].T), f"{label}.pressure"
                    (patches if number else whole).append(found)
        return whole or patches

    if rooms := pressures(PressureOutlet | FarField):
        return rooms
    # Else the initial gas is all that is known of them, unless it is only a first guess.
    conditions = case.boundaries._all().values()
    if any(isinstance(body.motion, Free) for body in case.bodies) or any(
        isinstance(each, Inflow) and _is_shocked(each.state, case) for each in conditions
    ):
        return []
    if streams := pressures(Inflow):
        return streams
    is_vented = {Reservoir, Outflow} <= set(map(type, conditions))
    return [(0.0, (np.zeros(1),), "")] * is_vented


def _is_shocked(state: State, case: Case) -> bool:
    """Whether a shock that runs into the initial gas leaves this state: Hugoniot's relation."""
    if not (state.is_uniform and case.initial.is_uniform):
        return False
    (behind, _, after), (ahead, _, before) = state._parts, case.initial._parts
    mu = (case.gas.gamma - 1) / (case.gas.gamma + 1)
    compression = (after + mu * before) / (mu * after + before)
    return bool(after > before and abs(behind / ahead / compression - 1) < _ON_HUGONIOT)
