from typing import Any, final

import numpy as np

from cyibm.kernels.geometry.scene import Scene
from cyibm.kernels.wall.curvature import WallShapes
from cyibm.kernels.wall.inverse_distance import ByDistance
from cyibm.kernels.wall.reconstruction import GhostReconstruction

@final
class CurvedWallReconstruction(GhostReconstruction):
    def __init__(
        self,
        context: Any,
        scene: Scene,
        points: np.ndarray,
        table: Any,
        compact: ByDistance,
        shapes: WallShapes,
    ) -> None: ...
