"""The solver's own units, in which densities and sound speeds are near 1."""

import math
from dataclasses import dataclass

import numpy as np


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

        mass, force = middle_exponent(density), middle_exponent(pressure)
        return cls(2.0 ** round(mass), 2.0 ** round((force - mass) / 2), gas_constant)

    @property
    def pressure(self) -> float:
        return self.density * self.speed**2

    @property
    def temperature(self) -> float:
        return self.speed**2 / self.gas_constant

    @property
    def primitive(self) -> np.ndarray:
        """The units of the kernels' rows (u, v, w, pressure, temperature)."""
        return np.array([*[self.speed] * 3, self.pressure, self.temperature])
