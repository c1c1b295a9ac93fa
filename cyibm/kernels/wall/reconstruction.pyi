from typing import Any

import numpy as np

from cyibm.kernels.geometry.scene import Scene
from cyibm.kernels.wall.stencils import Stencils

class GhostReconstruction:
    points: np.ndarray
    stencils: Stencils
    def __init__(
        self,
        context: Any,
        scene: Scene | None,
        points: np.ndarray,
        table: Any,
        stencils: Stencils,
        fitted: Stencils | None = None,
    ) -> None: ...
    def stencil_of(self, row: int) -> tuple[np.ndarray, np.ndarray]: ...
    def fill(self, state: np.ndarray, threads: int) -> None: ...
    def values(self, state: np.ndarray, threads: int) -> np.ndarray: ...
    def normal_speeds(self, state: np.ndarray) -> np.ndarray: ...
