from typing import Any, final

import numpy as np

from cyibm.kernels.core.block import GridBlock
from cyibm.kernels.flow.arguments import Physics
from cyibm.kernels.geometry.scene import Scene
from cyibm.kernels.geometry.wetted_fraction import Wetted
from cyibm.kernels.wall.conditions import WallTable
from cyibm.kernels.wall.staircase import Staircase

@final
class SurfaceGauge:
    def __init__(
        self,
        scene: Scene,
        block: GridBlock,
        kind: np.ndarray,
        wetted: Wetted,
        conditions: WallTable,
        physics: Physics,
        scales: Any,
        is_forced: bool,
        threads: int,
    ) -> None: ...
    def values(
        self, state: np.ndarray, stairs: Staircase | None, heat: np.ndarray | None, threads: int
    ) -> np.ndarray: ...
