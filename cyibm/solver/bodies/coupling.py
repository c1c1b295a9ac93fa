"""The bodies' share of a time step: moving them under the gas's loads and their contacts."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from cyibm.errors import CaseError
from cyibm.geometry.frames import with_mirror_image
from cyibm.kernels.bodies.gas_loads import GasLoads
from cyibm.kernels.bodies.holding import Holding
from cyibm.kernels.bodies.newton_euler import mean_rates
from cyibm.kernels.bodies.travel import Travel
from cyibm.solver import failures
from cyibm.solver.bodies.contacts import Collisions
from cyibm.solver.bodies.placement import Placement, Poses, domain_box
from cyibm.solver.bodies.rigid import Kinematics, Mechanics
from cyibm.solver.context import Context
from cyibm.solver.measure.surface import WallValues
from cyibm.solver.wall.immersed_boundary import ImmersedBoundary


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
        domain, images = context.domain, np.ones((2, len(context.shapes), 3))
        reach = domain_box(domain, 8) + np.where(domain.periodic, np.inf, 0) * [[-1], [1]]
        unbounded = np.array([not shape._is_bounded for shape in context.shapes], np.uint8)
        self._travel = Travel(mechanics.kernel, unbounded, reach, domain.finest)
        self._holding = Holding(mechanics.kernel, domain.finest)
        self._collisions = Collisions(context, mechanics, self._travel)
        for body, side in np.argwhere(context.doubled):
            images[:, body] = with_mirror_image(images[0, body], images[1, body], side // 2)
        self._loads = GasLoads(mechanics.kernel, images)
        self._move_to(state)

    @property
    def poses(self) -> Poses:
        return self.mechanics.poses(self.state)

    def first_half_step(
        self, boundary: ImmersedBoundary, loads: np.ndarray, time: float, step: float
    ) -> HalfStep:
        """Changes nothing, so that a step can be tried again. It may shorten the step."""
        mechanics, travel = self.mechanics, self._travel
        about_pivots = self._loads.about_pivots(loads, boundary.placement.poses)
        while True:
            middle = mechanics.advanced(self.state, *about_pivots, time, step / 2)
            longest = min(travel.longest_step(self.state, step), travel.longest_step(middle, step))
            if step <= longest:
                break
            step = max(0.99 * longest, step / 4)
        rates = mean_rates(self.state, middle, step / 2)
        placement = boundary.placement.at(mechanics.poses(middle, rates))
        if self._context.has_free:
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

    def held(self, placed: Poses, half: HalfStep) -> Poses | None:
        """The walls where they are `placed`, moving as the bodies do; None if those are too far."""
        now = half.placement.poses
        if (displacement := self._holding.displacement(placed, now, half.step)) is None:
            return None
        return Poses(placed.position, placed.rotation, *now[2:-1], displacement)

    def new_walls(self, half: HalfStep) -> Placement:
        """Where to put walls that can be held no longer; see kernels/bodies/holding.pyx."""
        now = half.placement.poses
        if (ahead := self._holding.ahead(now, half.step)) is None:
            return half.placement
        position, rotation, displacement = ahead
        return half.placement.at(Poses(position, rotation, *now[2:-1], displacement))

    def second_half_step(
        self,
        half: HalfStep,
        loads: np.ndarray,
        placed: Poses,
        exchanged: np.ndarray | None,
        start_time: float,
    ) -> None:
        """Where the force in `Balance.exchanged` is known, it is the mean over the whole step."""
        force, torque = self._loads.about_pivots(loads, placed)
        if exchanged is not None:
            self._loads.complete(exchanged, half.force, force)
        time, step = start_time + half.step / 2, half.step / 2
        self._move_to(self.mechanics.advanced(half.state, force, torque, time, step))

    def damping_rates(self, wall: WallValues) -> np.ndarray:
        """For each body, the inverse of the time in which the gas would damp a sudden motion.

        A wall that starts at speed v feels a pressure rho c v at once, and a shear of mu v over
        half a cell. The coupling is explicit, so a step must be shorter than that time.
        """
        gas, friction = self._context.case.gas, None
        if gas.viscosity:
            friction = 2 * gas.viscosity_at(wall.temperature) / self._context.block.finest
        impedance = math.sqrt(gas.gamma / gas.gas_constant)
        return self._loads.damping_rates(wall, impedance, friction, self._context.halves)

    def require_heavy_enough(self, wall: WallValues, stable_step: float) -> None:
        if fault := failures.too_light(self._context.case, stable_step * self.damping_rates(wall)):
            raise CaseError(fault)

    def _move_to(self, state: Kinematics) -> None:
        self.state, self.paths = state, self.mechanics.paths(state)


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
