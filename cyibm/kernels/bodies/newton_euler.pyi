from typing import Any, final

import numpy as np

@final
class RigidBodies:
    def __init__(
        self,
        free: np.ndarray,
        mass: np.ndarray,
        radius: np.ndarray,
        offset: np.ndarray,
        overhang: np.ndarray,
        inverse_mass: np.ndarray,
        gravity: np.ndarray,
        inertia: np.ndarray,
        inverse_inertia: np.ndarray,
    ) -> None: ...
    def accelerations(self, state: Any, force: np.ndarray, torque: np.ndarray) -> np.ndarray: ...
    def inverse_inertia(self, state: Any) -> np.ndarray: ...
    def speeds(self, motions: np.ndarray) -> np.ndarray: ...
    def advanced(
        self, state: Any, driven: Any, force: np.ndarray, torque: np.ndarray, step: float
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray, np.ndarray]: ...
    def poses(self, state: Any, rates: np.ndarray) -> tuple[np.ndarray, ...]: ...
    def paths(self, state: Any) -> np.ndarray: ...

def mean_rates(before: Any, after: Any, step: float) -> np.ndarray: ...
