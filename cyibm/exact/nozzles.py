"""Quasi-one-dimensional flow from a reservoir through a converging-diverging nozzle."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from cyibm.exact.arrays import Values, at_least, checked_gamma, plain_all, require, root
from cyibm.exact.isentropic_flow import isentropic, mach_from_area_ratio
from cyibm.exact.shocks import normal_shock


class Nozzle(NamedTuple):
    """How a nozzle runs at a back pressure.

    Attributes:
        regime: "subsonic", "shock" (inside the nozzle), "overexpanded" or "underexpanded".
        exit_mach: The Mach number in the exit plane.
        exit_pressure_ratio: The pressure there over the reservoir's.
        shock_area_ratio: The area at the shock over the throat's; NaN with no shock inside.
        mass_flow: The mass flow over rho0 c0 A, with the reservoir's density and sound speed and
            the throat's area. Choked, it is 0.5787 for air.
    """

    regime: Values
    exit_mach: Values
    exit_pressure_ratio: Values
    shock_area_ratio: Values
    mass_flow: Values


class NozzleProfile(NamedTuple):
    """The flow along a nozzle.

    Attributes:
        mach: The Mach number at each station.
        pressure_ratio, density_ratio, temperature_ratio: Static values over the reservoir's.
    """

    mach: np.ndarray
    pressure_ratio: np.ndarray
    density_ratio: np.ndarray
    temperature_ratio: np.ndarray


def nozzle(area_ratio: ArrayLike, back_pressure_ratio: ArrayLike, gamma: ArrayLike = 1.4) -> Nozzle:
    """The regime, exit state, shock and mass flow of a nozzle.

    Args:
        area_ratio: The exit's area over the throat's.
        back_pressure_ratio: The pressure outside the exit over the reservoir's, from 0 to 1.
        gamma: The ratio of specific heats. Default 1.4.

    Example:
        >>> ib.exact.nozzle(2, [0.97, 0.75, 0.3, 0.05]).regime.tolist()
        ['subsonic', 'shock', 'overexpanded', 'underexpanded']
    """
    back, gamma = at_least("back_pressure_ratio", back_pressure_ratio, 0), checked_gamma(gamma)
    require(back <= 1, "back_pressure_ratio must be at most 1, not {:g}", back)
    design_mach = mach_from_area_ratio(area_ratio, True, gamma)
    design = isentropic(design_mach, gamma).pressure_ratio
    just_choked = isentropic(mach_from_area_ratio(area_ratio, False, gamma), gamma).pressure_ratio
    shock_at_exit = design * normal_shock(design_mach, gamma).pressure_ratio
    is_subsonic, is_supersonic = back >= just_choked, back <= shock_at_exit
    exit_pressure = np.where(is_supersonic, design, back)

    # Mass and energy fix M sqrt(1 + (gamma - 1) M^2 / 2) at the exit, whatever the shock's loss.
    choked_flow = (2 / (gamma + 1)) ** ((gamma + 1) / (2 * (gamma - 1)))
    product = choked_flow / (exit_pressure * area_ratio)
    choked_mach = np.sqrt((np.sqrt(1 + 2 * (gamma - 1) * product**2) - 1) / (gamma - 1))
    free_mach = np.sqrt(2 / (gamma - 1) * (exit_pressure ** ((1 - gamma) / gamma) - 1))
    exit_mach = np.where(is_subsonic, free_mach, choked_mach)
    at_exit = isentropic(exit_mach, gamma)

    def excess(mach: np.ndarray, loss: np.ndarray, gamma: np.ndarray) -> Any:
        return normal_shock(mach, gamma).total_pressure_ratio - loss

    shock_mach = root(excess, 1.0, design_mach, exit_pressure / at_exit.pressure_ratio, gamma)
    shock_area = isentropic(shock_mach, gamma).area_ratio
    regime = np.select(
        [is_subsonic, ~is_supersonic, back > design],
        ["subsonic", "shock", "overexpanded"],
        "underexpanded",
    )
    return Nozzle(
        *plain_all(
            regime,
            exit_mach,
            exit_pressure,
            np.where(is_subsonic | is_supersonic, np.nan, shock_area),
            choked_flow * np.where(is_subsonic, np.divide(area_ratio, at_exit.area_ratio), 1),
        )
    )


def nozzle_profile(
    areas: ArrayLike, back_pressure_ratio: ArrayLike, gamma: ArrayLike = 1.4
) -> NozzleProfile:
    """The flow at stations along a nozzle. Arrays of back pressures give a row for each.

    Args:
        areas: The cross-sections from the inlet to the exit, in any unit. The least is the throat.
            A second throat is refused if it chokes behind the shock.
        back_pressure_ratio: The pressure outside the exit over the reservoir's, from 0 to 1.
        gamma: The ratio of specific heats. Default 1.4.
    """
    areas = at_least("areas", areas, 1e-300)
    require(areas.ndim == 1, "areas must be a list, from the inlet to the exit")
    areas, past_throat = areas / areas.min(), np.arange(len(areas)) > areas.argmin()
    back, gamma = (np.asarray(each, float)[..., None] for each in (back_pressure_ratio, gamma))
    flow = nozzle(areas[-1], back, gamma)
    past_shock = np.logical_or.accumulate(past_throat & (areas > flow.shock_area_ratio), axis=-1)

    # Where the flow is isentropic with the exit's, it shares the exit's sonic area and p0.
    at_exit, is_subsonic = isentropic(flow.exit_mach, gamma), flow.regime == "subsonic"
    like_exit = past_shock | is_subsonic
    ratio = np.where(like_exit, areas / areas[-1] * np.minimum(at_exit.area_ratio, 1e60), areas)
    require(
        ratio > 1 - 1e-6,
        "areas has a second throat, {:g} times the first, that chokes at this back pressure; give "
        "the duct up to its widest point between the two, or widen that throat",
        areas[past_shock.any(axis=tuple(range(past_shock.ndim - 1)))].min(initial=np.inf),
    )
    mach = mach_from_area_ratio(np.maximum(ratio, 1), past_throat & ~like_exit, gamma)
    total = np.where(past_shock, flow.exit_pressure_ratio / at_exit.pressure_ratio, 1)
    pressure, density, temperature, _ = isentropic(mach, gamma)
    return NozzleProfile(mach, total * pressure, total * density, temperature)
