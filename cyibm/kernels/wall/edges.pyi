from typing import final

import numpy as np

from cyibm.kernels.core.stage_view import StageView
from cyibm.kernels.wall.excess import WallExcess
from cyibm.kernels.wall.staircase import Staircase

@final
class SharpEdges:
    lees: np.ndarray
    def __init__(self, stairs: Staircase) -> None: ...
    def shed(self, wall: WallExcess, stage: StageView, owned: np.ndarray) -> None: ...
