"""The gas and its state."""

import math
from collections.abc import Sequence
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
    description,
)
from cyibm.errors import CaseError

PositiveField = Annotated[
    Annotated[float, Gt(0)] | Function, Expect("a positive number or a function of position")
]


@description
class Sutherland(Checked):
    """Sutherland's law: mu = mu_0 (T / T_0)^1.5 (T_0 + S) / (T + S). The defaults are air's.

    Args:
        viscosity: mu_0 [Pa s]. Default 1.716e-5.
        temperature: T_0 [K]. Default 273.15.
        constant: S [K]. Default 110.4.
    """

    viscosity: Positive = 1.716e-5
    temperature: Positive = 273.15
    constant: Positive = 110.4

    @property
    def _coefficient(self) -> float:
        return self.viscosity * (self.temperature + self.constant) / self.temperature**1.5


@description
class Gas(Checked):
    """A perfect gas. The defaults are those of air, but without viscosity.

    Args:
        gamma: The ratio of specific heats. Default 1.4.
        gas_constant: R in p = rho R T [J/(kg K)]. Default 287.058.
        viscosity: The dynamic viscosity [Pa s], or `Sutherland()`. Default 0, which gives the Euler
            equations.
        prandtl: The Prandtl number, which sets the conductivity. Default 0.71.

    Example:
        >>> air = ib.Gas(viscosity=ib.Sutherland())
        >>> print(f"{air.viscosity_at(300):.3g}")
        1.85e-05
    """

    gamma: Annotated[float, Gt(1), Expect("a number above 1")] = 1.4
    gas_constant: Positive = 287.058
    viscosity: Annotated[
        Annotated[float, Ge(0)] | Sutherland, Expect("zero, a positive number or Sutherland()")
    ] = 0.0
    prandtl: Positive = 0.71

    def viscosity_at(self, temperature: Any) -> Any:
        """The dynamic viscosity [Pa s].

        Args:
            temperature: A number or an array [K].
        """
        law = self.viscosity
        if isinstance(law, Sutherland):
            return law._coefficient * temperature**1.5 / (temperature + law.constant)
        return law + 0 * temperature

    def conductivity_at(self, temperature: Any) -> Any:
        """The thermal conductivity, mu c_p / Pr [W/(m K)].

        Args:
            temperature: A number or an array [K].
        """
        heat_capacity = self.gamma * self.gas_constant / (self.gamma - 1)
        return self.viscosity_at(temperature) * heat_capacity / self.prandtl


@description
class State(Checked):
    """The gas at a place. Each part is a constant, or a function `f(x, y[, z])` of arrays.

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
    velocity: Annotated[
        Components | Function, Expect("2 or 3 finite numbers, or a function of position")
    ]
    pressure: PositiveField

    @classmethod
    def from_temperature(
        cls, temperature: Any, velocity: Any, pressure: Any, gas: Gas | None = None
    ) -> "State":
        """The state with this temperature. Each part may be a function of position.

        Args:
            temperature: The static temperature [K].
            velocity: The velocity [m/s].
            pressure: The static pressure [Pa].
            gas: The `Gas`. Default: air.
        """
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
        """A uniform stream at a Mach number.

        Args:
            mach: The Mach number.
            density: The density [kg/m³].
            pressure: The static pressure [Pa].
            direction: A vector along the stream, with three components in 3D. Default (1, 0).
            gas: The `Gas`. Default: air.
        """
        mach = checked(mach, NonNegative, "mach")
        still = cls(density, (0, 0), pressure)
        return still.replace(velocity=mach * still.sound_speed(gas) * _unit(direction))

    def behind_shock(
        self, mach: float, direction: Sequence[float] | None = None, gas: Gas | None = None
    ) -> "State":
        """The state that a plane shock leaves behind as it runs into this gas.

        Args:
            mach: The shock's Mach number, relative to this gas.
            direction: The way that the shock runs. Default: towards +x.
            gas: The `Gas`. Default: air.
        """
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
        """Whether all its parts are constants."""
        return not any(map(callable, (self.density, self.velocity, self.pressure)))

    def sound_speed(self, gas: Gas | None = None) -> float:
        """The speed of sound in a uniform state [m/s].

        Args:
            gas: The `Gas`. Default: air.
        """
        density, _, pressure = self._constants("a sound speed")
        return math.sqrt((gas or Gas()).gamma * pressure / density)

    def mach(self, gas: Gas | None = None) -> float:
        """The Mach number of a uniform state.

        Args:
            gas: The `Gas`. Default: air.
        """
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
