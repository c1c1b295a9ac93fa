"""Rigid-body motion: prescribed, or by the Newton-Euler equations."""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np

from cyibm.case.axis import OFF_AXIS
from cyibm.case.body import Body
from cyibm.case.case import Case
from cyibm.case.motion import Free, Prescribed
from cyibm.errors import CaseError
from cyibm.geometry.frames import axial, cross, spatial
from cyibm.geometry.revolution import revolved_solid
from cyibm.kernels.bodies.kinematics import rotation_matrices, turned
from cyibm.kernels.bodies.newton_euler import RigidBodies
from cyibm.solver.bodies.half_models import doubling_sides, joined_sides, whole_moments
from cyibm.solver.bodies.placement import Poses
from cyibm.solver.bodies.springs import Springs
from cyibm.solver.gas.evaluation import of_time


@dataclass(frozen=True)
class Kinematics:
    """A row per body. The pivot is a free body's hinge or centroid, and any other's origin."""

    pivot: np.ndarray
    velocity: np.ndarray
    quaternion: np.ndarray
    spin: np.ndarray
    angle_deg: np.ndarray  # the spin summed over time, which in 2D counts whole turns
    since: np.ndarray  # when the body was given its motion

    def with_rows(self, chosen: np.ndarray, other: "Kinematics", rows: np.ndarray) -> "Kinematics":
        """With the bodies of the mask `chosen` taken from `rows` of another."""
        values = {field.name: getattr(self, field.name).copy() for field in fields(self)}
        for name, value in values.items():
            value[chosen] = getattr(other, name)[rows[chosen]]
        return Kinematics(**values)


class Mechanics:
    """The bodies' masses and laws of motion. Those that are not free have zero inverse mass."""

    def __init__(self, case: Case) -> None:
        self._case, count = case, len(case.bodies)
        self.free, self._joined = free_bodies(case), joined_sides(case)
        self._gravity = np.outer(self.free, spatial(case.gravity or ()))
        self.mass, self.offset = np.full(count, np.inf), np.zeros((count, 3))  # origin to pivot
        self.inverse_mass = np.zeros((count, 3))  # along each axis; zero if it is held that way
        self._overhang = np.zeros((count, 3))  # from a hinge to the centroid, times the mass
        self._inertia, self._inverse_inertia = np.zeros((2, count, 3, 3))
        for index, body in enumerate(case.bodies):
            if isinstance(body.motion, Free):
                self._weigh(index, body, body.motion)
        turning = np.linalg.norm(self._inverse_inertia, 2, axis=(1, 2)) if count else []
        mobility = np.array([self.inverse_mass.max(axis=1), turning])
        self.springs = Springs(case, self.offset, mobility)
        boxes = np.array([spatial(body.shape.bounds) for body in case.bodies]).reshape(-1, 2, 3)
        self.radius = np.linalg.norm(np.abs(boxes - self.offset[:, None]).max(axis=1), axis=1)
        self.kernel = RigidBodies(
            self.free.view(np.uint8),
            self.mass,
            self.radius,
            self.offset,
            self._overhang,
            self.inverse_mass,
            self._gravity,
            self._inertia,
            self._inverse_inertia,
        )
        self._is_hinged = bool(self._overhang.any())
        self._prescribed = {
            index: body.motion
            for index, body in enumerate(case.bodies)
            if isinstance(body.motion, Prescribed)
        }

    def _weigh(self, index: int, body: Body, motion: Free) -> None:
        moments = whole_moments(self._case, index, doubling_sides(self._joined[index]))
        # A half model slides along its planes, and turns only about the normal of a single one.
        normals = np.flatnonzero(self._joined[index].reshape(3, 2).any(axis=1))
        locked = (motion.locked or "") + "".join("xyz"[axis] for axis in normals)
        size = moments.size
        if self._case.grid.axisymmetric and (ring := revolved_solid(body.shape, *body._frame)):
            size, locked = ring.volume, locked + "yr"
        self.mass[index] = mass = motion.density * size
        self.offset[index] = spatial(motion.hinge or moments.centroid)
        arm = moments.centroid - self.offset[index]
        self._overhang[index] = mass * arm
        # Steiner's theorem moves the inertia from the centroid to the pivot.
        inertia = motion.density * moments.inertia + mass * (
            arm @ arm * np.eye(3) - np.outer(arm, arm)
        )
        axes = np.eye(3)[:, 2:] if body.shape.ndim == 2 else np.eye(3)  # that it may turn about
        if motion.hinge is None:
            self.inverse_mass[index] = [(axis not in locked) / mass for axis in "xyz"]
        else:
            axes = body._frame[1].T @ spatial(motion.hinge_axis or (0, 0, 1))[:, None]
        if len(normals):
            normal = body._frame[1][normals[:1]].T
            turns = np.linalg.matrix_rank(np.hstack([axes, normal])) == axes.shape[1]
            axes, locked = normal, locked + "r" * (len(normals) > 1 or not turns)
        self._inertia[index] = inertia
        if "r" not in locked:
            self._inverse_inertia[index] = axes @ np.linalg.inv(axes.T @ inertia @ axes) @ axes.T

    def at_start(self, time: float) -> Kinematics:
        """The bodies as the case describes them."""
        bodies = self._case.bodies
        angle = _rows([axial(body.angle_deg) for body in bodies])
        quaternion = np.tile([0.0, 0, 0, 1], (len(bodies), 1))
        state = Kinematics(
            pivot=_rows([spatial(body.position or ()) for body in bodies]),
            velocity=_rows([spatial(_given(body, "velocity") or ()) for body in bodies]),
            quaternion=turned(quaternion, np.radians(angle)),
            spin=_rows([axial(_given(body, "angular_velocity") or 0) for body in bodies]),
            angle_deg=angle,
            since=np.full(len(bodies), time),
        )
        arms = _times(rotation_matrices(state.quaternion), self.offset)
        return self.driven(replace(state, pivot=state.pivot + arms), time)

    def hold(self, state: Kinematics, index: int) -> None:
        """Take out of a free body's row the motion that its mounting does not allow."""
        rotation = rotation_matrices(state.quaternion)[index]
        momentum = self._inertia[index] @ rotation.T @ state.spin[index]
        state.spin[index] = rotation @ self._inverse_inertia[index] @ momentum
        state.velocity[index] *= self.inverse_mass[index] > 0

    def driven(self, state: Kinematics, time: float) -> Kinematics:
        """With the prescribed bodies' velocities at `time`."""
        if not self._prescribed:
            return state
        velocity, spin = state.velocity.copy(), state.spin.copy()
        for index, motion in self._prescribed.items():
            elapsed = time - state.since[index]
            velocity[index] = spatial(self._rate(index, "velocity", time))
            velocity[index] += elapsed * spatial(motion.acceleration or ())
            spin[index] = axial(self._rate(index, "angular_velocity", time))
            spin[index] += elapsed * axial(motion.angular_acceleration or 0)
            if velocity[index, 1] and self._case.grid.axisymmetric:
                raise CaseError(f"bodies[{index}].motion.velocity: {OFF_AXIS}; return (u, 0)")
        return replace(state, velocity=velocity, spin=spin)

    def advanced(
        self, state: Kinematics, force: np.ndarray, torque: np.ndarray, time: float, step: float
    ) -> Kinematics:
        """The bodies a `step` after `time`, under constant loads about their pivots."""
        driven = self.driven(state, time + step)
        force, torque = self.with_mounts(state, force, torque, step / 2)
        return Kinematics(*self.kernel.advanced(state, driven, force, torque, step), state.since)

    def with_mounts(
        self, state: Kinematics, force: np.ndarray, torque: np.ndarray, lead: float
    ) -> tuple[np.ndarray, np.ndarray]:
        """Add the springs' loads, and the weight's torque about a hinge, a time `lead` later.

        Taking them in the middle of a step is the leapfrog method, which keeps an oscillation's
        energy.
        """
        if self._is_hinged:
            later = rotation_matrices(turned(state.quaternion, lead * state.spin))
            torque = torque + cross(_times(later, self._overhang), self._gravity)
        if self.springs.are_any:
            total = np.array([force, torque])
            now = self.accelerations(state, *(total + self.springs.loads(state, 0)))
            force, torque = total + self.springs.loads(state, lead, now.swapaxes(0, 1))
        return force, torque

    def accelerations(self, state: Kinematics, force: np.ndarray, torque: np.ndarray) -> np.ndarray:
        """[body, (linear, angular), 3] that the loads and gravity give the free bodies."""
        return self.kernel.accelerations(state, force, torque)

    def poses(self, state: Kinematics, rates: np.ndarray | None = None) -> Poses:
        """`rates` are the pivots' accelerations, [body, (linear, angular), 3]."""
        rates = np.zeros((len(self.mass), 2, 3)) if rates is None else rates
        return Poses(*self.kernel.poses(state, rates))

    def paths(self, state: Kinematics) -> np.ndarray:
        """A `PATH` for each body."""
        paths = self.kernel.paths(state)
        if self._case.grid.ndim == 3 and len(paths):
            paths["angle_deg"] = _rotation_vectors_deg(state.quaternion)
        return paths

    def _rate(self, index: int, name: str, time: float) -> Any:
        given, ndim = getattr(self._case.bodies[index].motion, name), self._case.grid.ndim
        if not callable(given):
            return given or (() if name == "velocity" else 0)
        shapes = [(ndim,)] if name == "velocity" else [(), (3,)][: ndim - 1]
        return of_time(given, time, f"bodies[{index}].motion.{name}", shapes)


def free_bodies(case: Case) -> np.ndarray:
    return np.array([isinstance(body.motion, Free) for body in case.bodies], bool)


def displaced(state: Kinematics, shift: np.ndarray, turn: np.ndarray) -> Kinematics:
    return replace(
        state,
        pivot=state.pivot + shift,
        quaternion=turned(state.quaternion, turn),
        angle_deg=state.angle_deg + np.degrees(turn),
    )


def _given(body: Body, name: str) -> Any:
    return getattr(body.motion, name) if isinstance(body.motion, Free) else None


def _rows(vectors: Sequence[np.ndarray]) -> np.ndarray:
    return np.array(vectors).reshape(-1, 3)


def _times(matrices: np.ndarray, vectors: np.ndarray) -> np.ndarray:
    return np.vecdot(matrices, vectors[:, None])


def _rotation_vectors_deg(quaternions: np.ndarray) -> np.ndarray:
    from scipy.spatial.transform import Rotation

    return Rotation.from_quat(quaternions).as_rotvec(degrees=True)
