"""The Rankine-Hugoniot relations for normal and oblique shocks."""

import math
from typing import NamedTuple

from cyibm.exact.isentropic_flow import isentropic
from cyibm.exact.roots import require, root


class Shock(NamedTuple):
    """The angle to the oncoming stream, the Mach number behind, and values behind over ahead."""

    angle_deg: float
    mach: float
    pressure_ratio: float
    density_ratio: float
    temperature_ratio: float
    total_pressure_ratio: float


def normal_shock(mach: float, gamma: float = 1.4) -> Shock:
    """The shock that gas enters head-on at `mach`."""
    require(gamma, "mach", mach, 1)
    pressure = 1 + 2 * gamma / (gamma + 1) * (mach**2 - 1)
    density = (gamma + 1) * mach**2 / ((gamma - 1) * mach**2 + 2)
    temperature = pressure / density
    total = pressure / temperature ** (gamma / (gamma - 1))
    return Shock(90.0, mach / density / temperature**0.5, pressure, density, temperature, total)


def pitot_pressure_ratio(mach: float, gamma: float = 1.4) -> float:
    """The pressure on a blunt nose over the stream's static pressure (Rayleigh's formula)."""
    loss = normal_shock(mach, gamma).total_pressure_ratio if mach > 1 else 1
    return loss / isentropic(mach, gamma).pressure_ratio


def deflection(mach: float, angle: float, gamma: float) -> float:
    """The theta-beta-M relation, in radians."""
    rise = (mach * math.sin(angle)) ** 2 - 1
    return math.atan(2 / math.tan(angle) * rise / (mach**2 * (gamma + math.cos(2 * angle)) + 2))


def shock_at(mach: float, angle: float, gamma: float) -> Shock:
    """The shock at `angle` radians to the stream."""
    normal = normal_shock(max(mach * math.sin(angle), 1), gamma)
    behind = normal.mach / math.sin(angle - deflection(mach, angle, gamma))
    return normal._replace(angle_deg=math.degrees(angle), mach=behind)


def detachment_angle(mach: float, gamma: float) -> float:
    """The shock angle, in radians, that turns the stream most."""
    require(gamma, "mach", mach, 1)
    square = mach**2
    radical = math.sqrt((gamma + 1) * (1 + (gamma - 1) * square / 2 + (gamma + 1) * square**2 / 16))
    return math.asin(min(math.sqrt(((gamma + 1) * square / 4 - 1 + radical) / (gamma * square)), 1))


def max_deflection_deg(mach: float, gamma: float = 1.4) -> float:
    """The largest wedge half-angle that keeps its shock attached."""
    return math.degrees(deflection(mach, detachment_angle(mach, gamma), gamma))


def oblique_shock(
    mach: float, deflection_deg: float, gamma: float = 1.4, strong: bool = False
) -> Shock:
    """The attached shock that turns a stream by `deflection_deg`; the weak one unless `strong`."""
    require(gamma, "deflection_deg", deflection_deg, 0)
    most = max_deflection_deg(mach, gamma)
    if deflection_deg > most:
        raise ValueError(
            f"the shock detaches: Mach {mach:g} can turn by at most {most:.2f} deg, "
            f"not {deflection_deg:g}"
        )

    def excess(angle: float) -> float:
        return math.degrees(deflection(mach, angle, gamma)) - deflection_deg

    angle = math.pi / 2 if strong else math.asin(1 / mach)
    if excess(angle) < 0 < deflection_deg:
        angle = root(excess, angle, detachment_angle(mach, gamma))
    return shock_at(mach, angle, gamma)
