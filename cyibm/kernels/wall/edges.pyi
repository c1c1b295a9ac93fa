import numpy as np

from cyibm.kernels.core.block import GridBlock
from cyibm.kernels.flow.arguments import Stage
from cyibm.kernels.wall.excess import WallExcess

class SharpEdges:
    lees: np.ndarray
    def __init__(
        self, block: GridBlock, kind: np.ndarray, keys: np.ndarray, wall: WallExcess
    ) -> None: ...
    def shed(self, stage: Stage, owned: np.ndarray, steps: np.ndarray) -> None: ...
