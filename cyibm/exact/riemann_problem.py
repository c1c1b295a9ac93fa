"""The Riemann problem: two uniform gases that meet at x = 0 at t = 0."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from cyibm.exact.roots import require, root


class Profile(NamedTuple):
    density: np.ndarray
    velocity: np.ndarray
    pressure: np.ndarray


@dataclass(frozen=True)
class _Gas:
    """One side's gas, mirrored if need be so that it lies on the left."""

    density: float
    velocity: float
    pressure: float
    gamma: float

    @property
    def sound(self) -> float:
        return math.sqrt(self.gamma * self.pressure / self.density)

    def mass_flux(self, pressure: float) -> float:
        """Through the shock that raises this gas to `pressure`."""
        gamma = self.gamma
        return math.sqrt(self.density * ((gamma + 1) * pressure + (gamma - 1) * self.pressure) / 2)

    def velocity_at(self, pressure: float) -> float:
        """Behind the wave that takes this gas to `pressure`."""
        if pressure > self.pressure:
            return self.velocity - (pressure - self.pressure) / self.mass_flux(pressure)
        cooling = (pressure / self.pressure) ** ((self.gamma - 1) / (2 * self.gamma))
        return self.velocity + 2 * self.sound / (self.gamma - 1) * (1 - cooling)

    def sample(self, speed: np.ndarray, pressure: float) -> np.ndarray:
        """Density, velocity and pressure on the rays x / t = `speed`, left of the contact."""
        gamma, behind = self.gamma, self.velocity_at(pressure)
        if pressure > self.pressure:
            flux = self.mass_flux(pressure)
            front = self.velocity - flux / self.density
            ahead = (self.density, self.velocity, self.pressure)
            shocked = (flux / (behind - front), behind, pressure)
            return np.array(
                [np.where(speed < front, *pair) for pair in zip(ahead, shocked, strict=True)]
            )
        velocity = (2 * (self.sound + speed) + (gamma - 1) * self.velocity) / (gamma + 1)
        velocity = np.clip(velocity, self.velocity, behind)
        cooling = np.maximum(1 - (gamma - 1) / 2 * (velocity - self.velocity) / self.sound, 0)
        thinning = cooling ** (2 / (gamma - 1))
        return np.array([self.density * thinning, velocity, self.pressure * thinning**gamma])


@dataclass(frozen=True)
class RiemannSolution:
    """`pressure` and `velocity` hold between the two outer waves; a pressure of 0 is vacuum."""

    pressure: float
    velocity: float
    _left: _Gas
    _mirrored_right: _Gas

    def sample(self, x: ArrayLike, time: float) -> Profile:
        """The gas at distances `x` from the initial jump."""
        if not time >= 0:
            raise ValueError(f"time must be zero or positive, not {time}")
        x = np.asarray(x, dtype=float)
        speed = x / time if time else np.where(x < 0, -np.inf, np.inf)
        left = self._left.sample(speed, self.pressure)
        right = self._mirrored_right.sample(-speed, self.pressure)
        right[1] *= -1
        return Profile(*np.where(speed < self.velocity, left, right))


def riemann(left: Sequence[float], right: Sequence[float], gamma: float = 1.4) -> RiemannSolution:
    """Solve for two states given as (density, velocity, pressure)."""
    for name, (density, velocity, pressure) in {"left": left, "right": right}.items():
        require(gamma, f"the {name} density and pressure", min(density, pressure), 1e-300)
        require(gamma, f"the {name} speed", abs(velocity), 0)
    one = _Gas(left[0], left[1], left[2], gamma)
    other = _Gas(right[0], -right[1], right[2], gamma)

    def closing_speed(pressure: float) -> float:
        return one.velocity_at(pressure) + other.velocity_at(pressure)

    if closing_speed(0) <= 0:
        pressure = 0.0
    elif closing_speed(one.pressure) <= 0:
        pressure = root(closing_speed, 0, one.pressure)
    else:
        pressure = root(closing_speed, one.pressure)
    velocity = (one.velocity_at(pressure) - other.velocity_at(pressure)) / 2
    return RiemannSolution(pressure, velocity, one, other)
