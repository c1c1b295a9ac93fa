"""Isentropic flow in a stream tube, and Prandtl-Meyer expansion round a corner."""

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
    supersonic_root,
)


class Isentropic(NamedTuple):
    """A stream relative to its reservoir.

    Attributes:
        pressure_ratio, density_ratio, temperature_ratio: Static over stagnation values.
        area_ratio: The stream tube's area over that of its sonic throat, A / A*.
    """

    pressure_ratio: Values
    density_ratio: Values
    temperature_ratio: Values
    area_ratio: Values


class Expansion(NamedTuple):
    """A stream after an expansion fan.

    Attributes:
        mach: Its Mach number.
        pressure_ratio, density_ratio, temperature_ratio: Values after the fan over those before.
    """

    mach: Values
    pressure_ratio: Values
    density_ratio: Values
    temperature_ratio: Values


def isentropic(mach: ArrayLike, gamma: ArrayLike = 1.4) -> Isentropic:
    """The state of a stream relative to its reservoir.

    Args:
        mach: The stream's Mach number.
        gamma: The ratio of specific heats. Default 1.4.
    """
    mach, gamma = at_least("mach", mach, 0), checked_gamma(gamma)
    temperature = 1 / (1 + (gamma - 1) / 2 * mach**2)
    density = temperature ** (1 / (gamma - 1))
    with np.errstate(divide="ignore", over="ignore"):
        area = (2 / ((gamma + 1) * temperature)) ** ((gamma + 1) / (2 * (gamma - 1))) / mach
    return Isentropic(*plain_all(density * temperature, density, temperature, area))


def mach_from_area_ratio(
    area_ratio: ArrayLike, supersonic: ArrayLike = True, gamma: ArrayLike = 1.4
) -> Values:
    """The Mach number in a duct of a given width.

    Args:
        area_ratio: The duct's area over that of its sonic throat.
        supersonic: Which of the two solutions. Default True.
        gamma: The ratio of specific heats. Default 1.4.
    """

    def excess(mach: np.ndarray, area: np.ndarray, gamma: np.ndarray) -> np.ndarray:
        heating = 1 + (gamma - 1) / (gamma + 1) * (mach**2 - 1)
        return (gamma + 1) / (2 * (gamma - 1)) * np.log(heating) - np.log(mach * area)

    area_ratio = at_least("area_ratio", area_ratio, 1)
    return mach_where(excess, supersonic, area_ratio, checked_gamma(gamma))


def prandtl_meyer_deg(mach: ArrayLike, gamma: ArrayLike = 1.4) -> Values:
    """The angle through which a sonic stream must turn to reach a Mach number [degrees].

    Args:
        mach: That Mach number.
        gamma: The ratio of specific heats. Default 1.4.
    """
    mach, gamma = at_least("mach", mach, 1), checked_gamma(gamma)
    stretch, slope = np.sqrt((gamma + 1) / (gamma - 1)), np.sqrt(mach**2 - 1)
    return plain(np.degrees(stretch * np.arctan(slope / stretch) - np.arctan(slope)))


def expansion(mach: ArrayLike, turn_deg: ArrayLike, gamma: ArrayLike = 1.4) -> Expansion:
    """A supersonic stream after it turns round a convex corner.

    Args:
        mach: The Mach number before the corner.
        turn_deg: The turn [degrees].
        gamma: The ratio of specific heats. Default 1.4.
    """
    turn_deg, start = at_least("turn_deg", turn_deg, 0), prandtl_meyer_deg(mach, gamma)
    most = prandtl_meyer_deg(1e12, gamma) - start
    require(turn_deg < most, "Mach {:g} expands to vacuum after {:.2f} deg; turn less", mach, most)
    after = supersonic_root(
        lambda trial, angle, gamma: prandtl_meyer_deg(trial, gamma) - angle, start + turn_deg, gamma
    )
    new, old = isentropic(after, gamma), isentropic(mach, gamma)
    return Expansion(*plain_all(after, *(new[n] / old[n] for n in range(3))))
