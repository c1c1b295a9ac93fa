from typing import Any, final

import numpy as np

from cyibm.kernels.bodies.newton_euler import RigidBodies

@final
class Travel:
    def __init__(
        self, bodies: RigidBodies, unbounded: np.ndarray, reach: np.ndarray, cell: float
    ) -> None: ...
    def longest_step(self, state: Any, step: float) -> float: ...
    def margins(self, state: Any, rates: np.ndarray, step: float) -> np.ndarray: ...
