from typing import final

import numpy as np

from cyibm.kernels.core.block import GridBlock
from cyibm.kernels.flow.arguments import Stage
from cyibm.kernels.wall.excess import WallExcess
from cyibm.kernels.wall.staircase import Staircase

@final
class SharpEdges:
    lees: np.ndarray
    def __init__(self, block: GridBlock, stairs: Staircase) -> None: ...
    def shed(self, wall: WallExcess, stage: Stage, owned: np.ndarray) -> None: ...
