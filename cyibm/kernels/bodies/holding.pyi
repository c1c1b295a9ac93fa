from typing import Any, final

import numpy as np

from cyibm.kernels.bodies.newton_euler import RigidBodies

@final
class Holding:
    def __init__(self, bodies: RigidBodies, cell: float) -> None: ...
    def displacement(self, placed: Any, now: Any, step: float) -> np.ndarray | None: ...
    def ahead(self, now: Any, step: float) -> tuple[np.ndarray, np.ndarray, np.ndarray] | None: ...
