from typing import final

import numpy as np

from cyibm.kernels.wall.conservation import WallBalance

@final
class WallCells:
    def __init__(self, wall: WallBalance, moving: np.ndarray) -> None: ...
    def in_slivers(self, source: np.ndarray, lag: float) -> np.ndarray: ...
