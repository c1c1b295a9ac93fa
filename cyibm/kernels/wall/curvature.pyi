from typing import final

import numpy as np

from cyibm.kernels.geometry.scene import Scene

@final
class WallShapes:
    def __init__(self, scene: Scene, points: np.ndarray, planar: bool, threads: int) -> None: ...
