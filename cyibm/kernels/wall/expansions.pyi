import numpy as np

from cyibm.kernels.core.block import GridBlock
from cyibm.kernels.flow.arguments import Stage
from cyibm.kernels.wall.excess import WallExcess

def keep_isentropic(
    block: GridBlock,
    kind: np.ndarray,
    wall: WallExcess,
    chosen: np.ndarray,
    stage: Stage,
    steps: np.ndarray,
    threads: int,
) -> int: ...
