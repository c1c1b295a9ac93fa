from typing import Any, final

import numpy as np

from cyibm.kernels.bodies.newton_euler import RigidBodies

@final
class GasLoads:
    def __init__(self, bodies: RigidBodies, images: np.ndarray) -> None: ...
    def about_pivots(self, loads: np.ndarray, poses: Any) -> tuple[np.ndarray, np.ndarray]: ...
    def complete(
        self, mean: np.ndarray, first_force: np.ndarray, second_force: np.ndarray
    ) -> None: ...
    def damping_rates(
        self, wall: Any, impedance: float, friction: np.ndarray | None, halves: np.ndarray
    ) -> np.ndarray: ...
