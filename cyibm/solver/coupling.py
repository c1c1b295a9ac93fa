"""The limits that moving bodies put on the time step."""

import numpy as np

from cyibm.geometry.frames import cross
from cyibm.solver.placement import domain_box
from cyibm.solver.rigid import Kinematics, Mechanics
from cyibm.solver.setting import Setting
from cyibm.solver.skin import SkinValues

MOST_TRAVEL = 0.5  # in cells per step
_MOST_TURN = 0.05  # in radians per step


def travel_step(setting: Setting, mechanics: Mechanics, state: Kinematics, step: float) -> float:
    """The longest step for the bodies that are in the domain, or would reach it in `step`."""
    lattice, speeds = setting.whole, mechanics.speeds(state.velocity, state.spin)
    low, high = domain_box(lattice, 8)
    outside = np.maximum(low - state.pivot, state.pivot - high) * np.logical_not(lattice.periodic)
    near = outside.max(axis=1) < mechanics.radius + speeds * step
    near |= np.array([not shape._is_bounded for shape in setting.shapes])
    spins = np.linalg.norm(state.spin, axis=1)
    rate = max((speeds * near).max() / (MOST_TRAVEL * lattice.finest), spins.max() / _MOST_TURN)
    return 1 / rate if rate else np.inf


def response_rates(
    setting: Setting, mechanics: Mechanics, state: Kinematics, skin: SkinValues
) -> np.ndarray:
    """For each body, how fast the gas would damp a sudden motion of it.

    A wall that moves at v feels rho c v at once, and a shear of mu v over half a cell. The
    coupling is explicit, so a step must be shorter than the inverse of this rate.
    """
    gas, body = setting.case.gas, skin.body
    arms = skin.arms + (skin.poses.position - state.pivot).take(body, 0)
    twist = cross(arms, skin.normals)
    inverse_inertia = mechanics.inverse_inertia(state)
    spin = np.einsum("nij,nj->ni", inverse_inertia.take(body, 0), twist)
    give = 1 / mechanics.mass[body] + np.einsum("ni,ni->n", twist, spin)
    rates = skin.pressure * np.sqrt(gas.gamma / (gas.gas_constant * skin.temperature)) * give
    if gas.viscosity:
        turning = np.trace(inverse_inertia, axis1=1, axis2=2)[body] * np.vecdot(arms, arms)
        rub = 2 * gas.viscosity_at(skin.temperature) / setting.lattice.finest
        rates += rub * (1 / mechanics.mass[body] + turning)
    return np.bincount(body, np.nan_to_num(rates) * skin.areas, len(mechanics.mass))
