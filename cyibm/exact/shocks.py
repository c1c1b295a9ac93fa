"""The Rankine-Hugoniot relations for normal and oblique shocks."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from cyibm.exact.arrays import Values, at_least, checked_gamma, plain, plain_all, require, root
from cyibm.exact.isentropic_flow import isentropic


class Shock(NamedTuple):
    """A shock, and the gas behind it.

    Attributes:
        angle_deg: The shock's angle to the oncoming stream [degrees].
        mach: The Mach number behind it.
        pressure_ratio, density_ratio, temperature_ratio: Values behind over those ahead.
        total_pressure_ratio: The same for the stagnation pressure.
    """

    angle_deg: Values
    mach: Values
    pressure_ratio: Values
    density_ratio: Values
    temperature_ratio: Values
    total_pressure_ratio: Values


def normal_shock(mach: ArrayLike, gamma: ArrayLike = 1.4) -> Shock:
    """The shock that gas enters head-on.

    Args:
        mach: The gas's Mach number relative to the shock.
        gamma: The ratio of specific heats. Default 1.4.
    """
    mach, gamma = at_least("mach", mach, 1), checked_gamma(gamma)
    pressure = 1 + 2 * gamma / (gamma + 1) * (mach**2 - 1)
    density = (gamma + 1) * mach**2 / ((gamma - 1) * mach**2 + 2)
    temperature = pressure / density
    total = pressure / temperature ** (gamma / (gamma - 1))
    behind = mach / density / temperature**0.5
    return Shock(*plain_all(90.0, behind, pressure, density, temperature, total))


def pitot_pressure_ratio(mach: ArrayLike, gamma: ArrayLike = 1.4) -> Values:
    """The pressure on a blunt nose over the stream's static pressure (Rayleigh's formula).

    Args:
        mach: The stream's Mach number, which may be subsonic.
        gamma: The ratio of specific heats. Default 1.4.
    """
    static = isentropic(mach, gamma).pressure_ratio
    return normal_shock(np.maximum(mach, 1), gamma).total_pressure_ratio / static


def deflection(mach: Any, angle: Any, gamma: Any) -> Values:
    """The theta-beta-M relation, Eq. (37) of Mo et al., in radians."""
    rise = (mach * np.sin(angle)) ** 2 - 1
    return np.arctan(2 / np.tan(angle) * rise / (mach**2 * (gamma + np.cos(2 * angle)) + 2))


def shock_at(mach: Any, angle: Any, gamma: Any) -> Shock:
    """The shock at `angle` radians to the stream."""
    normal = normal_shock(np.maximum(mach * np.sin(angle), 1), gamma)
    behind = normal.mach / np.sin(angle - deflection(mach, angle, gamma))
    return Shock(*plain_all(np.degrees(angle), behind, *normal[2:]))


def detachment_angle(mach: np.ndarray, gamma: np.ndarray) -> Values:
    """The shock angle, in radians, that turns the stream most."""
    square = mach**2
    radical = np.sqrt((gamma + 1) * (1 + (gamma - 1) * square / 2 + (gamma + 1) * square**2 / 16))
    sine = np.sqrt(((gamma + 1) * square / 4 - 1 + radical) / (gamma * square))
    return np.arcsin(np.minimum(sine, 1))


def max_deflection_deg(mach: ArrayLike, gamma: ArrayLike = 1.4) -> Values:
    """The largest wedge half-angle that keeps its shock attached [degrees].

    Args:
        mach: The stream's Mach number.
        gamma: The ratio of specific heats. Default 1.4.
    """
    mach, gamma = at_least("mach", mach, 1), checked_gamma(gamma)
    return plain(np.degrees(deflection(mach, detachment_angle(mach, gamma), gamma)))


def oblique_shock(
    mach: ArrayLike, deflection_deg: ArrayLike, gamma: ArrayLike = 1.4, strong: ArrayLike = False
) -> Shock:
    """The attached shock that turns a stream.

    Args:
        mach: The stream's Mach number.
        deflection_deg: The turn [degrees].
        gamma: The ratio of specific heats. Default 1.4.
        strong: Give the strong solution, and not the weak one that wedges carry. Default False.

    Example:
        >>> round(ib.exact.oblique_shock(2, 15).angle_deg, 2)
        45.34
    """
    turn, most = at_least("deflection_deg", deflection_deg, 0), max_deflection_deg(mach, gamma)
    mach, gamma = np.asarray(mach, float), np.asarray(gamma, float)
    message = "the shock detaches: Mach {:g} can turn by at most {:.2f} deg, not {:g}"
    require(turn <= most, message, mach, most, turn)

    def excess(angle: np.ndarray, mach: np.ndarray, turn: np.ndarray, gamma: np.ndarray) -> Values:
        return np.degrees(deflection(mach, angle, gamma)) - turn

    widest = detachment_angle(mach, gamma)
    low, high = np.where(strong, widest, np.arcsin(1 / mach)), np.where(strong, np.pi / 2, widest)
    return shock_at(mach, root(excess, low, high, mach, turn, gamma), gamma)
