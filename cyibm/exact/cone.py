"""Supersonic flow along a cone at zero incidence (Taylor and Maccoll, 1933)."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from cyibm.exact.arrays import Values, at_least, checked_gamma, plain_all
from cyibm.exact.isentropic_flow import isentropic
from cyibm.exact.shocks import deflection, shock_at


class ConicalShock(NamedTuple):
    """The shock on a cone.

    Attributes:
        angle_deg: The shock's half-angle [degrees].
        surface_mach: The Mach number on the cone.
        surface_pressure_ratio: The pressure there over the stream's.
    """

    angle_deg: Values
    surface_mach: Values
    surface_pressure_ratio: Values


def conical_shock(
    mach: ArrayLike, half_angle_deg: ArrayLike, gamma: ArrayLike = 1.4
) -> ConicalShock:
    """The weak attached shock on a cone at zero incidence.

    Args:
        mach: The stream's Mach number.
        half_angle_deg: The cone's half-angle [degrees].
        gamma: The ratio of specific heats. Default 1.4.
    """
    mach, half_angle = at_least("mach", mach, 1.001), at_least("half_angle_deg", half_angle_deg, 1)
    each = np.vectorize(_one_cone, otypes=[float] * 3)
    return ConicalShock(*plain_all(*each(mach, half_angle, checked_gamma(gamma))))


def _one_cone(mach: float, half_angle_deg: float, gamma: float) -> tuple[float, float, float]:
    from scipy.optimize import brentq, minimize_scalar

    weakest = math.asin(1 / mach) + 1e-9
    widest = minimize_scalar(
        lambda angle: -_cone_behind(mach, angle, gamma)[0], bounds=(weakest, math.pi / 2 - 1e-3)
    )
    if half_angle_deg > -widest.fun:
        raise ValueError(
            f"the shock detaches: at Mach {mach:g} a cone can be at most {-widest.fun:.2f} deg, "
            f"not {half_angle_deg:g}"
        )
    angle = brentq(lambda a: _cone_behind(mach, a, gamma)[0] - half_angle_deg, weakest, widest.x)
    shock, surface_mach = shock_at(mach, angle, gamma), _cone_behind(mach, angle, gamma)[1]
    total = shock.total_pressure_ratio / isentropic(mach, gamma).pressure_ratio
    return shock.angle_deg, surface_mach, total * isentropic(surface_mach, gamma).pressure_ratio


def _cone_behind(mach: float, angle: float, gamma: float) -> tuple[float, float]:
    """The half-angle in degrees, and surface Mach number, of the cone that carries a shock."""
    from scipy.integrate import solve_ivp

    # The Taylor-Maccoll equation. Velocities are fractions of the speed at zero temperature.
    def slope(ray: float, velocity: Any) -> tuple[float, float]:
        radial, polar = velocity
        sound = (gamma - 1) / 2 * (1 - radial**2 - polar**2)
        spread = sound * (2 * radial + polar / math.tan(ray))
        return polar, (radial * polar**2 - spread) / (sound - polar**2)

    def on_cone(ray: float, velocity: Any) -> float:
        return velocity[1]

    on_cone.terminal = True  # type: ignore[attr-defined]
    speed = (1 + 2 / ((gamma - 1) * shock_at(mach, angle, gamma).mach ** 2)) ** -0.5
    lean = angle - deflection(mach, angle, gamma)
    start = speed * math.cos(lean), -speed * math.sin(lean)
    path = solve_ivp(slope, (angle, 1e-6), start, events=on_cone, rtol=1e-10, atol=1e-13)
    speed = float(path.y[0, -1])
    return math.degrees(path.t[-1]), math.sqrt(2 / (gamma - 1) * speed**2 / (1 - speed**2))
