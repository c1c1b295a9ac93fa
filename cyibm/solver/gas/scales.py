"""The solver's own units, in which densities and sound speeds are near 1."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from cyibm.kernels.core.records import PRIMITIVE, as_floats, as_records
from cyibm.solver.gas.evaluation import GasArrays


@dataclass(frozen=True)
class Scales:
    """Powers of two, so that scaling changes no digit. They keep single precision in range."""

    density: float
    speed: float
    gas_constant: float

    @classmethod
    def suited_to(cls, density: np.ndarray, pressure: np.ndarray, gas_constant: float) -> "Scales":
        def middle_exponent(values: np.ndarray) -> float:
            return (math.log2(values.min()) + math.log2(values.max())) / 2

        log_density, log_pressure = middle_exponent(density), middle_exponent(pressure)
        log_speed = (log_pressure - log_density) / 2
        return cls(2.0 ** round(log_density), 2.0 ** round(log_speed), gas_constant)

    @property
    def pressure(self) -> float:
        return self.density * self.speed**2

    @property
    def temperature(self) -> float:
        return self.speed**2 / self.gas_constant

    @cached_property
    def _primitive(self) -> np.ndarray:
        return np.array([*[self.speed] * 3, self.pressure, self.temperature])

    def gas_of(self, conserved: Any, gamma: float) -> GasArrays:
        """New double arrays in the user's units, from the scaled conserved variables."""
        mass, *momentum, energy = conserved
        density = mass.astype(float, order="K")
        velocity = tuple(part / density for part in momentum)
        pressure = energy.astype(float, order="K")
        for part, speed in zip(momentum, velocity, strict=True):
            pressure -= 0.5 * part * speed
            speed *= self.speed
        density *= self.density
        pressure *= (gamma - 1) * self.pressure
        return GasArrays(density, velocity, pressure)

    def scaled(self, gas: np.ndarray) -> np.ndarray:
        """An array of `PRIMITIVE`, from the user's units to the solver's."""
        return as_records(as_floats(gas) / self._primitive, PRIMITIVE)

    def unscaled(self, gas: np.ndarray) -> np.ndarray:
        """An array of `PRIMITIVE`, from the solver's units to the user's."""
        return as_records(as_floats(gas) * self._primitive, PRIMITIVE)
