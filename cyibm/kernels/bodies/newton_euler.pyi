from typing import Any

import numpy as np

class RigidBodies:
    def __init__(
        self,
        free: np.ndarray,
        mass: np.ndarray,
        inverse_mass: np.ndarray,
        inertia: np.ndarray,
        inverse_inertia: np.ndarray,
        gravity: np.ndarray,
        radius: np.ndarray,
    ) -> None: ...
    def accelerations(
        self, quaternion: np.ndarray, force: np.ndarray, torque: np.ndarray
    ) -> np.ndarray: ...
    def inverse_inertia(self, quaternion: np.ndarray) -> np.ndarray: ...
    def damping_rates(
        self,
        quaternion: np.ndarray,
        shifts: np.ndarray,
        wall: Any,
        impedance: np.ndarray,
        friction: np.ndarray,
    ) -> np.ndarray: ...
    def speeds(self, velocity: np.ndarray, spin: np.ndarray) -> np.ndarray: ...
    def advanced(
        self, state: Any, driven: Any, force: np.ndarray, torque: np.ndarray, step: float
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray, np.ndarray]: ...
