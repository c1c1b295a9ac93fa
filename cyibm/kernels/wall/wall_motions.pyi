from typing import Any, final

import numpy as np

from cyibm.kernels.geometry.scene import Scene
from cyibm.kernels.wall.staircase import Staircase

@final
class WallMotions:
    def __init__(
        self,
        stairs: Staircase,
        scene: Scene,
        walls: Any,
        is_viscous: bool,
        may_squeeze: bool,
        threads: int,
    ) -> None: ...
    def meetings(self, is_halved: np.ndarray) -> np.ndarray: ...
