"""Isentropic flow in a stream tube, and Prandtl-Meyer expansion round a corner."""

import math
from typing import NamedTuple

from cyibm.exact.roots import require, root


class Isentropic(NamedTuple):
    """Static over stagnation values, and the area over the sonic throat's."""

    pressure_ratio: float
    density_ratio: float
    temperature_ratio: float
    area_ratio: float


class Expansion(NamedTuple):
    """The Mach number after the fan, and values after it over values before."""

    mach: float
    pressure_ratio: float
    density_ratio: float
    temperature_ratio: float


def isentropic(mach: float, gamma: float = 1.4) -> Isentropic:
    """The state of a stream at `mach`, relative to its reservoir."""
    require(gamma, "mach", mach, 0)
    temperature = 1 / (1 + (gamma - 1) / 2 * mach**2)
    density = temperature ** (1 / (gamma - 1))
    throat = (2 / ((gamma + 1) * temperature)) ** ((gamma + 1) / (2 * (gamma - 1)))
    area = throat / mach if mach else math.inf
    return Isentropic(density * temperature, density, temperature, area)


def mach_from_area_ratio(area_ratio: float, supersonic: bool = True, gamma: float = 1.4) -> float:
    """The Mach number where a duct is `area_ratio` times as wide as its sonic throat."""
    require(gamma, "area_ratio", area_ratio, 1)

    def excess(mach: float) -> float:
        return isentropic(mach, gamma).area_ratio - area_ratio

    if excess(1) >= 0:
        return 1.0
    return root(excess, 1) if supersonic else root(excess, 0.1 / area_ratio, 1)


def prandtl_meyer_deg(mach: float, gamma: float = 1.4) -> float:
    """The angle through which a sonic stream must turn to reach `mach`."""
    require(gamma, "mach", mach, 1)
    stretch, slope = math.sqrt((gamma + 1) / (gamma - 1)), math.sqrt(mach**2 - 1)
    return math.degrees(stretch * math.atan(slope / stretch) - math.atan(slope))


def expansion(mach: float, turn_deg: float, gamma: float = 1.4) -> Expansion:
    """A supersonic stream after it turns by `turn_deg` round a convex corner."""
    require(gamma, "turn_deg", turn_deg, 0)
    start = prandtl_meyer_deg(mach, gamma)
    most = prandtl_meyer_deg(1e12, gamma) - start
    if turn_deg >= most:
        raise ValueError(f"Mach {mach:g} expands to vacuum after {most:.2f} deg; turn less")
    after = root(lambda trial: prandtl_meyer_deg(trial, gamma) - start - turn_deg, mach)
    new, old = isentropic(after, gamma), isentropic(mach, gamma)
    return Expansion(after, new[0] / old[0], new[1] / old[1], new[2] / old[2])
