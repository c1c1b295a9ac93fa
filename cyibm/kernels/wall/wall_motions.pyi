from typing import final

import numpy as np

from cyibm.kernels.geometry.scene import Scene
from cyibm.kernels.wall.conditions import WallTable
from cyibm.kernels.wall.staircase import Staircase

@final
class WallMotions:
    def __init__(
        self, stairs: Staircase, scene: Scene, conditions: WallTable, threads: int
    ) -> None: ...
    def pinches(self, bodies: int) -> np.ndarray: ...
