from typing import Any

import numpy as np

from cyibm.kernels.geometry.scene import Scene
from cyibm.kernels.wall.curvature import WallShapes
from cyibm.kernels.wall.reconstruction import GhostReconstruction
from cyibm.kernels.wall.stencils import Stencils

class CurvedWallReconstruction(GhostReconstruction):
    def __init__(
        self,
        context: Any,
        scene: Scene,
        points: np.ndarray,
        table: Any,
        compact: Stencils,
        fitted: Stencils,
        shapes: WallShapes,
    ) -> None: ...
