"""The bodies' share of a time step: moving them under the gas's loads and their contacts."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from cyibm.errors import CaseError
from cyibm.geometry.frames import cross, with_mirror_image
from cyibm.kernels.core.records import force_of
from cyibm.solver import failures
from cyibm.solver.bodies.contacts import Collisions
from cyibm.solver.bodies.placement import Placement, Poses, domain_box
from cyibm.solver.bodies.rigid import Kinematics, Mechanics
from cyibm.solver.context import Context
from cyibm.solver.measure.surface import WallValues
from cyibm.solver.wall.immersed_boundary import ImmersedBoundary

_MOST_TRAVEL = 0.5  # in cells per step
_MOST_TURN = 0.05  # in radians per step


class HalfStep(NamedTuple):
    """The bodies in the middle of a step of length `step`."""

    step: float
    state: Kinematics
    placement: Placement
    force: np.ndarray  # the gas's, by which they got there


class Coupling:
    """The bodies between two steps. `poses` and `paths` follow from their `state`."""

    def __init__(self, context: Context, mechanics: Mechanics, state: Kinematics) -> None:
        self._context, self.mechanics = context, mechanics
        self._collisions = Collisions(context, mechanics)
        domain = context.domain
        self._reach = domain_box(domain, 8) + np.where(domain.periodic, np.inf, 0) * [[-1], [1]]
        self._is_unbounded = np.array([not shape._is_bounded for shape in context.shapes], bool)
        self._mirror_images = np.argwhere(context.doubled).tolist()
        self._halves = 2 ** context.doubled.sum(axis=1)
        self._move_to(state)

    @property
    def poses(self) -> Poses:
        return self.mechanics.poses(self.state)

    def first_half_step(
        self, boundary: ImmersedBoundary, loads: np.ndarray, time: float, step: float
    ) -> HalfStep:
        """Changes nothing, so that a step can be tried again. It may shorten the step."""
        mechanics, about_pivots = self.mechanics, self._about_pivots(loads, boundary.placement)
        while True:
            middle = mechanics.advanced(self.state, *about_pivots, time, step / 2)
            longest = min(self._travel_limit(each, step) for each in (self.state, middle))
            if step <= longest:
                break
            step = max(0.99 * longest, step / 4)
        rates = np.array([middle.velocity - self.state.velocity, middle.spin - self.state.spin])
        rates *= 2 / step
        placement = boundary.placement.at(mechanics.poses(middle, rates))
        if mechanics.free.any():
            accelerations = mechanics.accelerations(
                middle, *mechanics.with_mounts(middle, *about_pivots, 0)
            )
            after = self._collisions.resolved(
                middle, accelerations, placement, boundary.quadrature, step
            )
            if after is not middle:
                felt = _as_felt(middle, after, mechanics.radius, step)
                middle, placement = after, placement.at(mechanics.poses(felt, rates))
        mechanics.driven(middle, time + step)  # a user's function may fail: find out now
        return HalfStep(step, middle, placement, about_pivots[0])

    def second_half_step(
        self, half: HalfStep, loads: np.ndarray, impulses: np.ndarray | None, start_time: float
    ) -> None:
        """`impulses` are what the gas lost to each body in the whole step; NaN where unknown."""
        force, torque = self._about_pivots(loads, half.placement)
        if impulses is not None:
            mean, _ = self._with_mirror_images(impulses / half.step, np.zeros_like(torque))
            force = np.where(np.isnan(mean), force, 2 * mean - half.force)
        time, step = start_time + half.step / 2, half.step / 2
        self._move_to(self.mechanics.advanced(half.state, force, torque, time, step))

    def damping_rates(self, wall: WallValues) -> np.ndarray:
        """For each body, the inverse of the time in which the gas would damp a sudden motion.

        A wall that starts at speed v feels a pressure rho c v at once, and a shear of mu v over
        half a cell. The coupling is explicit, so a step must be shorter than that time.
        """
        gas = self._context.case.gas
        impedance = wall.pressure * np.sqrt(gas.gamma / (gas.gas_constant * wall.temperature))
        friction = np.zeros(len(impedance))
        if gas.viscosity:
            friction += 2 * gas.viscosity_at(wall.temperature) / self._context.block.finest
        return self._halves * self.mechanics.damping_rates(self.state, wall, impedance, friction)

    def require_heavy_enough(self, wall: WallValues, stable_step: float) -> None:
        if fault := failures.too_light(self._context.case, stable_step * self.damping_rates(wall)):
            raise CaseError(fault)

    def _move_to(self, state: Kinematics) -> None:
        self.state, self.paths = state, self.mechanics.paths(state)

    def _about_pivots(self, loads: np.ndarray, at: Placement) -> tuple[np.ndarray, np.ndarray]:
        """The force, and the torque moved from each body's origin to its pivot."""
        force = force_of(loads)
        arm = np.vecdot(at.poses.rotation, self.mechanics.offset[:, None])
        torque = loads["pressure_torque"] + loads["viscous_torque"] - cross(arm, force)
        return self._with_mirror_images(force, torque)

    def _with_mirror_images(
        self, force: np.ndarray, torque: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        for body, side in self._mirror_images:
            force[body], torque[body] = with_mirror_image(force[body], torque[body], side // 2)
        return force, torque

    def _travel_limit(self, state: Kinematics, step: float) -> float:
        """The longest step for the bodies that are in the domain, or would reach it in `step`."""
        domain, speeds = self._context.domain, self.mechanics.speeds(state.velocity, state.spin)
        outside = np.maximum(self._reach[0] - state.pivot, state.pivot - self._reach[1])
        near = (outside.max(axis=1) < self.mechanics.radius + speeds * step) | self._is_unbounded
        spin = math.sqrt(np.vecdot(state.spin, state.spin).max())
        rate = max((speeds * near).max() / (_MOST_TRAVEL * domain.finest), spin / _MOST_TURN)
        return 1 / rate if rate else np.inf


def _as_felt(before: Kinematics, after: Kinematics, radius: np.ndarray, step: float) -> Kinematics:
    """The bodies `after` their contacts, less the motion that undoing an overlap took back.

    A jammed body may keep its speed and be put back at every step. It must not pump the gas.
    """
    if after.pivot is before.pivot:
        return after
    motion = np.hstack([after.velocity, after.spin])
    back = np.hstack([before.pivot - after.pivot, np.radians(before.angle_deg - after.angle_deg)])
    metric = np.where(np.arange(6) < 3, 1, np.nan_to_num(radius[:, None], posinf=0) ** 2)
    share = np.vecdot(motion, metric * back) / (np.vecdot(back, metric * back) + 1e-300)
    motion -= share.clip(0, 1 / step)[:, None] * back  # as much as leaves it slowest
    return replace(after, velocity=motion[:, :3].copy(), spin=motion[:, 3:].copy())
