"""The springs and dampers that hold free bodies."""

from typing import Any

import numpy as np

from cyibm.case.case import Case
from cyibm.case.motion import MOST_PHASE, Free
from cyibm.geometry.frames import axial, rotation_matrix, spatial


class Springs:
    """F = -k (x - x_rest) - c v on each pivot, and likewise for the torque and the angle."""

    def __init__(self, case: Case, offset: np.ndarray, mobility: np.ndarray) -> None:
        """`mobility` is each body's greatest acceleration per load: [(linear, angular), body]."""
        count, self._ndim = len(case.bodies), case.grid.ndim
        self._stiffness, self._damping, self._rest = np.zeros((3, 2, count, 3))
        for index, body in enumerate(case.bodies):
            if isinstance(motion := body.motion, Free):
                self._stiffness[:, index] = _rates(motion.stiffness, motion.angular_stiffness)
                self._damping[:, index] = _rates(motion.damping, motion.angular_damping)
                angle = body.angle_deg if motion.rest_angle_deg is None else motion.rest_angle_deg
                position = spatial(motion.rest_position or body.position or ())
                self._rest[0, index] = position + rotation_matrix(angle) @ offset[index]
                self._rest[1, index] = np.radians(axial(angle))
        self.are_any = bool(self._stiffness.any() or self._damping.any())
        frequency = np.sqrt(self._stiffness.max(axis=2) * mobility)
        rate = (frequency + self._damping.max(axis=2) * mobility).max(initial=0)
        self.longest_step = MOST_PHASE / rate if rate else np.inf

    def loads(self, state: Any, lead: float, accelerations: np.ndarray | float = 0) -> np.ndarray:
        """[(force, torque), body, 3] on bodies with this `Kinematics`, a time `lead` later."""
        rates = np.array([state.velocity, state.spin])
        stretch = np.array([state.pivot - self._rest[0], self._twist(state)]) + lead * rates
        return -self._stiffness * stretch - self._damping * (rates + lead * accelerations)

    def _twist(self, state: Any) -> np.ndarray:
        if self._ndim == 2:
            return np.radians(state.angle_deg) - self._rest[1]
        from scipy.spatial.transform import Rotation

        return (
            Rotation.from_quat(state.quaternion) * Rotation.from_rotvec(-self._rest[1])
        ).as_rotvec()


def _rates(linear: Any, angular: float | None) -> list[np.ndarray]:
    per_axis = spatial(linear) if isinstance(linear, tuple) else np.full(3, linear or 0.0)
    return [per_axis, np.full(3, angular or 0.0)]
