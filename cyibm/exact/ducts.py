"""Steady flow in a duct of constant area: with friction (Fanno), and with heating (Rayleigh).

Both drive a stream towards Mach 1, so values are given relative to that sonic state, marked *.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from cyibm.exact.arrays import (
    Values,
    at_least,
    checked_gamma,
    mach_where,
    plain,
    plain_all,
    require,
)
from cyibm.exact.isentropic_flow import isentropic


class Fanno(NamedTuple):
    """Adiabatic flow with friction, relative to its sonic state.

    Attributes:
        pressure_ratio, density_ratio, temperature_ratio: p / p*, rho / rho* and T / T*.
        total_pressure_ratio: p0 / p0*.
        friction_length: 4 f L* / D, where L* is the length of duct that brings the stream to
            Mach 1, f is Fanning's friction factor and D the hydraulic diameter.
    """

    pressure_ratio: Values
    density_ratio: Values
    temperature_ratio: Values
    total_pressure_ratio: Values
    friction_length: Values


class Rayleigh(NamedTuple):
    """Frictionless flow with heating, relative to its sonic state.

    Attributes:
        pressure_ratio, density_ratio, temperature_ratio: p / p*, rho / rho* and T / T*.
        total_pressure_ratio, total_temperature_ratio: p0 / p0* and T0 / T0*.
    """

    pressure_ratio: Values
    density_ratio: Values
    temperature_ratio: Values
    total_pressure_ratio: Values
    total_temperature_ratio: Values


def fanno(mach: ArrayLike, gamma: ArrayLike = 1.4) -> Fanno:
    """Fanno flow: adiabatic, with friction.

    Args:
        mach: The Mach number, above 0.
        gamma: The ratio of specific heats. Default 1.4.
    """
    mach, gamma = at_least("mach", mach, 1e-100), checked_gamma(gamma)
    temperature = (gamma + 1) / (2 + (gamma - 1) * mach**2)
    pressure = np.sqrt(temperature) / mach
    length = (1 / mach**2 - 1 + (gamma + 1) / 2 * np.log(mach**2 * temperature)) / gamma
    total = isentropic(mach, gamma).area_ratio
    return Fanno(*plain_all(pressure, pressure / temperature, temperature, total, length))


def mach_from_fanno(
    friction_length: ArrayLike, supersonic: ArrayLike = False, gamma: ArrayLike = 1.4
) -> Values:
    """The Mach number that a given length of duct brings to Mach 1.

    Args:
        friction_length: 4 f L* / D.
        supersonic: Which of the two solutions. Default False.
        gamma: The ratio of specific heats. Default 1.4.
    """
    length, most = at_least("friction_length", friction_length, 0), fanno(1e12, gamma)[-1]
    message = "no supersonic stream has a friction_length above {:.4f}, so not {:g}"
    require(np.logical_not(supersonic) | (length < most), message, most, length)

    def excess(mach: np.ndarray, length: np.ndarray, gamma: np.ndarray) -> np.ndarray:
        return np.log1p(fanno(mach, gamma).friction_length) - np.log1p(length)

    return mach_where(excess, supersonic, length, gamma)


def rayleigh(mach: ArrayLike, gamma: ArrayLike = 1.4) -> Rayleigh:
    """Rayleigh flow: heated or cooled, without friction.

    Heat q per unit mass raises the total temperature by q / c_p.

    Args:
        mach: The Mach number, above 0.
        gamma: The ratio of specific heats. Default 1.4.
    """
    mach, gamma = at_least("mach", mach, 1e-100), checked_gamma(gamma)
    pressure = (gamma + 1) / (1 + gamma * mach**2)
    temperature = (mach * pressure) ** 2
    stagnation = (2 + (gamma - 1) * mach**2) / (gamma + 1)  # T0 / T over its sonic value
    totals = pressure * stagnation ** (gamma / (gamma - 1)), temperature * stagnation
    return Rayleigh(*plain_all(pressure, pressure / temperature, temperature, *totals))


def mach_from_rayleigh(
    total_temperature_ratio: ArrayLike, supersonic: ArrayLike = False, gamma: ArrayLike = 1.4
) -> Values:
    """The Mach number of Rayleigh flow at a given total temperature.

    Args:
        total_temperature_ratio: T0 / T0*, which is at most 1.
        supersonic: Which of the two solutions. Default False.
        gamma: The ratio of specific heats. Default 1.4.
    """
    ratio = at_least("total_temperature_ratio", total_temperature_ratio, 0)
    gamma = checked_gamma(gamma)
    require(ratio <= 1, "the duct chokes: total_temperature_ratio is at most 1, not {:g}", ratio)
    # 1 - T0 / T0* is the square of (M^2 - 1) / (1 + gamma M^2).
    signed = np.where(supersonic, 1, -1) * np.sqrt(1 - ratio)
    message = "a supersonic total_temperature_ratio must be above {:.4f}, not {:g}"
    require(gamma * signed < 1, message, 1 - 1 / gamma**2, ratio)
    return plain(np.sqrt((1 + signed) / (1 - gamma * signed)))
