"""The state of the gas."""

import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import Annotated, Any, Self

import numpy as np
from annotated_types import Ge

from cyibm import exact
from cyibm.case.gas import Gas
from cyibm.case.values import PositiveField, Table, VectorField, arguments_of, value_at
from cyibm.checks import Checked, Expect, NonNegative, Vector, checked, description
from cyibm.errors import CaseError

_TABLE_PIECES = 16  # p / (R T) is not straight between a table's times, so they are subdivided


@description
class State(Checked):
    """The gas at a place.

    Each part is a constant, or a function `f(x, y[, z])` of arrays. On a side it may also vary in
    time: a `Table`, `f(t)` or `f(x, y[, z], t)`.

    Args:
        density: The density [kg/m³].
        velocity: The velocity [m/s], with a component for each axis.
        pressure: The static pressure [Pa].

    Example:
        >>> still = ib.State(1.4, (0, 0), 1)
        >>> still.sound_speed()
        1.0
        >>> sheared = still.replace(velocity=lambda x, y: (0.1 * y, 0))
    """

    density: PositiveField
    velocity: VectorField
    pressure: PositiveField

    # A state from a Mach number or a temperature keeps its recipe, a function of the gas, so that
    # a case can make it again. `_gas` is the one that these numbers were worked out for.
    _recipe = None
    _gas = None

    @classmethod
    def from_temperature(
        cls, temperature: Any, velocity: Any, pressure: Any, gas: Gas | None = None
    ) -> "State":
        """The state with this temperature. Each part may be a function, as in a `State`.

        Args:
            temperature: The static temperature [K].
            velocity: The velocity [m/s].
            pressure: The static pressure [Pa].
            gas: The `Gas`. Default: that of the case which the state is put in; until then, air.
        """
        temperature = checked(temperature, PositiveField, "temperature")
        pressure = checked(pressure, PositiveField, "pressure")
        return _made(partial(_at_temperature, temperature, velocity, pressure), gas)

    @classmethod
    def from_mach(
        cls,
        mach: float,
        density: float,
        pressure: float,
        direction: Sequence[float] = (1, 0),
        gas: Gas | None = None,
    ) -> "State":
        """A uniform stream at a Mach number.

        Args:
            mach: The Mach number, or a `Table` of it.
            density: The density [kg/m³].
            pressure: The static pressure [Pa].
            direction: A vector along the stream, with three components in 3D. Default (1, 0).
            gas: The `Gas`. Default: that of the case which the state is put in; until then, air.
        """
        return cls(density, (0, 0), pressure)._at_mach(mach, direction, gas)

    def behind_shock(
        self, mach: float, direction: Sequence[float] | None = None, gas: Gas | None = None
    ) -> "State":
        """The state that a plane shock leaves behind as it runs into this gas.

        Args:
            mach: The shock's Mach number, relative to this gas.
            direction: The way that the shock runs. Default: towards +x.
            gas: The `Gas`. Default: that of the case which the state is put in; until then, air.
        """
        mach = checked(mach, Annotated[float, Ge(1), Expect("at least 1")], "a shock's mach")
        return _made(partial(_shocked, self, mach, direction), gas, self._gas)

    def replace(self, **changes: Any) -> Self:
        """A checked copy with some parts changed.

        Args:
            **changes: A new `density`, `velocity` or `pressure`.
        """
        if self._recipe is None:
            return super().replace(**changes)
        made: Any = _made(partial(_replaced, self._recipe, changes), None, self._gas)
        return made

    @property
    def is_uniform(self) -> bool:
        """Whether all its parts are constants."""
        return not any(map(callable, self._parts))

    def sound_speed(self, gas: Gas | None = None) -> float:
        """The speed of sound in a uniform state [m/s].

        Args:
            gas: The `Gas`. Default: the one that the state was made for, or else air.
        """
        density, _, pressure = self._constants("a sound speed")
        return math.sqrt((gas or self._gas or Gas()).gamma * pressure / density)

    def mach(self, gas: Gas | None = None) -> float:
        """The Mach number of a uniform state.

        Args:
            gas: The `Gas`. Default: the one that the state was made for, or else air.
        """
        return math.hypot(*self._constants("a Mach number")[1]) / self.sound_speed(gas)

    @property
    def _parts(self) -> tuple[Any, Any, Any]:
        return self.density, self.velocity, self.pressure

    def _at_mach(self, mach: Any, direction: Sequence[float], gas: Gas | None = None) -> "State":
        mach = mach if isinstance(mach, Table) else checked(mach, NonNegative, "mach")
        return _made(partial(_streaming, self, mach, direction), gas)

    def _in_gas(self, gas: Gas) -> "State":
        old = self._gas
        if self._recipe is None or (old.gamma, old.gas_constant) == (gas.gamma, gas.gas_constant):
            return self
        return _made(self._recipe, None, gas)

    def _constants(self, purpose: str) -> tuple[float, np.ndarray, float]:
        if callable(self.density) or callable(self.velocity) or callable(self.pressure):
            raise CaseError(f"{purpose} needs a State of constants, not of functions")
        return self.density, np.array(self.velocity), self.pressure

    def __reduce__(self) -> tuple[Any, ...]:
        return (
            (State, self._parts)
            if self._recipe is None
            else (_made, (self._recipe, None, self._gas))
        )


def _made(recipe: Callable[[Gas], State], chosen: Gas | None, for_now: Gas | None = None) -> State:
    """The state in a `chosen` gas for good, or else in one that a case may change."""
    gas = chosen or for_now or Gas()
    state = State(*recipe(gas)._parts)
    object.__setattr__(state, "_gas", gas)
    object.__setattr__(state, "_recipe", None if chosen else recipe)
    return state


def _replaced(recipe: Callable[[Gas], State], changes: dict[str, Any], gas: Gas) -> State:
    return recipe(gas).replace(**changes)


def _at_temperature(temperature: Any, velocity: Any, pressure: Any, gas: Gas) -> State:
    def density(position: Sequence[np.ndarray], time: float) -> Any:
        at = position, time
        return value_at(pressure, *at) / (gas.gas_constant * value_at(temperature, *at))

    varying = [each for each in (temperature, pressure) if callable(each)]
    if not varying:
        return State(density((), 0), velocity, pressure)
    if all(isinstance(each, Table) for each in varying):
        knots = np.unique(np.concatenate([each.times for each in varying]))
        places = np.linspace(0, len(knots) - 1, (len(knots) - 1) * _TABLE_PIECES + 1)
        times: Any = (
            np.interp(places, np.arange(len(knots)), knots) if callable(temperature) else knots
        )
        return State(Table(times, tuple(density((), t) for t in times)), velocity, pressure)
    ndim = len(velocity) if not callable(velocity) else None
    function = _with_arguments_of(varying, ndim, density)
    function.made_from = varying  # so that the case still finds a table, or a wrong argument
    return State(function, velocity, pressure)


def _with_arguments_of(fields: list[Any], ndim: int | None, function: Any) -> Any:
    """`function(position, time)` as a value that takes what `fields` take between them."""
    takes = [arguments_of(each, ndim or 2) for each in fields]
    if not any(time for _, time in takes):
        return lambda *position: function(position, 0)
    if not any(position for position, _ in takes):
        return lambda time: function((), time)
    if ndim == 3:
        return lambda x, y, z, time: function((x, y, z), time)
    return lambda x, y, time: function((x, y), time)


def _streaming(still: State, mach: Any, direction: Sequence[float], gas: Gas) -> State:
    still = still._in_gas(gas)
    sound, along = still.sound_speed(gas), _unit(direction)
    if isinstance(mach, Table):
        velocity = mach.replace(values=[each * sound * along for each in np.array(mach.values)])
    else:
        velocity = mach * sound * along
    return State(still.density, velocity, still.pressure)


def _shocked(ahead: State, mach: float, direction: Sequence[float] | None, gas: Gas) -> State:
    ahead = ahead._in_gas(gas)
    density, velocity, pressure = ahead._constants("a shock")
    towards = np.eye(len(velocity))[0] if direction is None else _unit(direction)
    if len(towards) != len(velocity):
        raise CaseError(f"direction needs {len(velocity)} components, as the velocity has")
    jump = exact.normal_shock(mach, gas.gamma)
    gain = mach * ahead.sound_speed(gas) * (1 - 1 / jump.density_ratio)
    behind: Any = velocity + gain * towards
    return State(density * jump.density_ratio, behind, pressure * jump.pressure_ratio)


def _unit(direction: Sequence[float]) -> np.ndarray:
    direction = checked(direction, Vector, "direction")
    if not any(direction):
        raise CaseError("direction must not be zero; write (1, 0) for +x")
    return np.array(direction) / math.hypot(*direction)
