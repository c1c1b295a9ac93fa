from typing import final

import numpy as np

from cyibm.kernels.flow.arguments import Stage
from cyibm.kernels.wall.excess import WallExcess

@final
class WallBalance(WallExcess):
    kept: np.ndarray
    def hand_back(self, stage: Stage, share: float, threads: int) -> int: ...
