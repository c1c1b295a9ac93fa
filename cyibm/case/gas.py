"""The gas and its state."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated, Any

import numpy as np
from annotated_types import Ge, Gt

from cyibm import exact
from cyibm.checks import (
    Checked,
    Components,
    Expect,
    Function,
    NonNegative,
    Positive,
    Vector,
    checked,
)
from cyibm.errors import CaseError

PositiveField = Annotated[
    Annotated[float, Gt(0)] | Function, Expect("a positive number or a function of position")
]


@dataclass(frozen=True)
class Sutherland(Checked):
    """mu = viscosity (T / temperature)^1.5 (temperature + constant) / (T + constant).

    The defaults are those of air in SI units.
    """

    viscosity: Positive = 1.716e-5
    temperature: Positive = 273.15
    constant: Positive = 110.4

    @property
    def _coefficient(self) -> float:
        return self.viscosity * (self.temperature + self.constant) / self.temperature**1.5


@dataclass(frozen=True)
class Gas(Checked):
    """A perfect gas. `viscosity` is the dynamic one; 0 gives the Euler equations."""

    gamma: Annotated[float, Gt(1), Expect("a number above 1")] = 1.4
    gas_constant: Positive = 287.058
    viscosity: Annotated[
        Annotated[float, Ge(0)] | Sutherland, Expect("zero, a positive number or Sutherland()")
    ] = 0.0
    prandtl: Positive = 0.71

    def viscosity_at(self, temperature: Any) -> Any:
        """The dynamic viscosity, for a temperature or an array of them."""
        law = self.viscosity
        if isinstance(law, Sutherland):
            return law._coefficient * temperature**1.5 / (temperature + law.constant)
        return law + 0 * temperature

    def conductivity_at(self, temperature: Any) -> Any:
        """The thermal conductivity, mu c_p / Pr."""
        heat_capacity = self.gamma * self.gas_constant / (self.gamma - 1)
        return self.viscosity_at(temperature) * heat_capacity / self.prandtl


@dataclass(frozen=True)
class State(Checked):
    """The gas at a place. Each part is a constant or a function `f(x, y[, z])` of arrays."""

    density: PositiveField
    velocity: Annotated[
        Components | Function, Expect("2 or 3 finite numbers, or a function of position")
    ]
    pressure: PositiveField

    @classmethod
    def from_temperature(
        cls, temperature: Any, velocity: Any, pressure: Any, gas: Gas | None = None
    ) -> "State":
        """The state with this temperature in place of a density."""
        temperature = checked(temperature, PositiveField, "temperature")
        pressure = checked(pressure, PositiveField, "pressure")
        constant = (gas or Gas()).gas_constant

        def density(*position: np.ndarray) -> Any:
            return value_at(pressure, position) / (constant * value_at(temperature, position))

        varies = callable(temperature) or callable(pressure)
        return cls(density if varies else density(), velocity, pressure)

    @classmethod
    def from_mach(
        cls,
        mach: float,
        density: float,
        pressure: float,
        direction: Sequence[float] = (1, 0),
        gas: Gas | None = None,
    ) -> "State":
        """A uniform stream along `direction`, which has three components in 3D."""
        mach = checked(mach, NonNegative, "mach")
        still = cls(density, (0, 0), pressure)
        return still.replace(velocity=mach * still.sound_speed(gas) * _unit(direction))

    def behind_shock(
        self, mach: float, direction: Sequence[float] | None = None, gas: Gas | None = None
    ) -> "State":
        """What a plane shock leaves as it runs into this gas at `mach`, by default towards +x."""
        mach = checked(mach, Annotated[float, Ge(1), Expect("at least 1")], "a shock's mach")
        density, velocity, pressure = self._constants("a shock")
        towards = np.eye(len(velocity))[0] if direction is None else _unit(direction)
        if len(towards) != len(velocity):
            raise CaseError(f"direction needs {len(velocity)} components, as the velocity has")
        jump = exact.normal_shock(mach, (gas or Gas()).gamma)
        push = mach * self.sound_speed(gas) * (1 - 1 / jump.density_ratio)
        return self.replace(
            density=density * jump.density_ratio,
            velocity=velocity + push * towards,
            pressure=pressure * jump.pressure_ratio,
        )

    @property
    def is_uniform(self) -> bool:
        return not any(map(callable, (self.density, self.velocity, self.pressure)))

    def sound_speed(self, gas: Gas | None = None) -> float:
        density, _, pressure = self._constants("a sound speed")
        return math.sqrt((gas or Gas()).gamma * pressure / density)

    def mach(self, gas: Gas | None = None) -> float:
        return math.hypot(*self._constants("a Mach number")[1]) / self.sound_speed(gas)

    def _constants(self, purpose: str) -> tuple[float, np.ndarray, float]:
        if callable(self.density) or callable(self.velocity) or callable(self.pressure):
            raise CaseError(f"{purpose} needs a State of constants, not of functions")
        return self.density, np.array(self.velocity), self.pressure


def value_at(field: Any, position: Sequence[np.ndarray]) -> Any:
    return field(*position) if callable(field) else field


def _unit(direction: Sequence[float]) -> np.ndarray:
    direction = checked(direction, Vector, "direction")
    if not any(direction):
        raise CaseError("direction must not be zero; write (1, 0) for +x")
    return np.array(direction) / math.hypot(*direction)
