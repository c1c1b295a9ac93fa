"""The Riemann problem: two uniform gases that meet at x = 0 at t = 0."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from cyibm.exact.arrays import Values, at_least, checked_gamma, plain_all, require, root


class Profile(NamedTuple):
    """The gas along the tube, in the units of the two states.

    Attributes:
        density, velocity, pressure: Arrays, shaped like the points asked for.
    """

    density: np.ndarray
    velocity: np.ndarray
    pressure: np.ndarray


class _Gas(NamedTuple):
    """One side's gas, mirrored if need be so that it lies on the left."""

    density: Any
    velocity: Any
    pressure: Any
    gamma: Any

    @property
    def sound(self) -> Any:
        return np.sqrt(self.gamma * self.pressure / self.density)

    def mass_flux(self, pressure: Any) -> Any:
        """Through the shock that raises this gas to `pressure`."""
        gamma = self.gamma
        return np.sqrt(self.density * ((gamma + 1) * pressure + (gamma - 1) * self.pressure) / 2)

    def velocity_at(self, pressure: Any) -> Any:
        """Behind the wave, a shock or a fan, that takes this gas to `pressure`."""
        shock = -(pressure - self.pressure) / self.mass_flux(pressure)
        cooling = (pressure / self.pressure) ** ((self.gamma - 1) / (2 * self.gamma))
        fan = 2 * self.sound / (self.gamma - 1) * (1 - cooling)
        return self.velocity + np.where(pressure > self.pressure, shock, fan)

    def sample(self, speed: np.ndarray, pressure: Any) -> np.ndarray:
        """Density, velocity and pressure on the rays x / t = `speed`, left of the contact."""
        gamma, behind, flux = self.gamma, self.velocity_at(pressure), self.mass_flux(pressure)
        front = self.velocity - flux / self.density
        shocked = flux / (behind - front), behind, pressure

        velocity = (2 * (self.sound + speed) + (gamma - 1) * self.velocity) / (gamma + 1)
        velocity = np.maximum(np.minimum(velocity, behind), self.velocity)
        cooling = np.maximum(1 - (gamma - 1) / 2 * (velocity - self.velocity) / self.sound, 0)
        thinning = cooling ** (2 / (gamma - 1))
        in_fan = self.density * thinning, velocity, self.pressure * thinning**gamma

        is_shocked = (pressure > self.pressure) & (speed >= front)
        return np.array([np.where(is_shocked, *pair) for pair in zip(shocked, in_fan, strict=True)])


@dataclass(frozen=True)
class RiemannSolution:
    """The three waves of a Riemann problem.

    Attributes:
        pressure, velocity: The values between the two outer waves. A pressure of 0 is vacuum.
    """

    pressure: Values
    velocity: Values
    _left: _Gas
    _mirrored_right: _Gas

    def sample(self, x: ArrayLike, time: ArrayLike) -> Profile:
        """The gas at some places and times, which broadcast together.

        Args:
            x: Distances from the initial jump [m].
            time: The time since the start [s].
        """
        x, time = np.asarray(x, float), np.asarray(time, float)
        require(time >= 0, "time must be zero or positive, not {}", time)
        speed = np.where(time > 0, x / np.where(time > 0, time, 1), np.where(x < 0, -1, 1) * np.inf)
        left = self._left.sample(speed, self.pressure)
        right = self._mirrored_right.sample(-speed, self.pressure)
        right[1] *= -1
        return Profile(*np.where(speed < self.velocity, left, right))


def riemann(
    left: Sequence[ArrayLike], right: Sequence[ArrayLike], gamma: ArrayLike = 1.4
) -> RiemannSolution:
    """Solve a Riemann problem, such as a shock tube.

    Args:
        left, right: The two states, each (density, velocity, pressure) in any consistent units.
        gamma: The ratio of specific heats. Default 1.4.

    Example:
        >>> round(ib.exact.riemann((1, 0, 1), (0.125, 0, 0.1)).pressure, 4)  # Sod's tube
        0.3031
    """
    gamma = checked_gamma(gamma)
    one, other = _side("left", left, 1, gamma), _side("right", right, -1, gamma)

    def closing_speed(log_pressure: Any, *both: Any) -> Any:
        pressure = np.exp(log_pressure)
        return _Gas(*both[:4]).velocity_at(pressure) + _Gas(*both[4:]).velocity_at(pressure)

    # No shock raises the pressure by more than (gamma + 1) rho du^2.
    closing = one.velocity + other.velocity
    highest = sum(gas.pressure + (gamma + 1) * gas.density * closing**2 for gas in (one, other))
    pressure = np.exp(root(closing_speed, -700.0, np.log(highest), *one, *other))
    pressure = np.where(closing_speed(-np.inf, *one, *other) <= 0, 0, pressure)
    velocity = (one.velocity_at(pressure) - other.velocity_at(pressure)) / 2
    return RiemannSolution(*plain_all(pressure, velocity), one, other)  # type: ignore[call-arg]


def _side(name: str, state: Sequence[Any], sign: int, gamma: np.ndarray) -> _Gas:
    density, velocity, pressure = (np.asarray(each, float) for each in state)
    at_least(f"the {name} density and pressure", np.minimum(density, pressure), 1e-300)
    at_least(f"the {name} speed", np.abs(velocity), 0)
    return _Gas(density, sign * velocity, pressure, gamma)
