import numpy as np

from cyibm.kernels.core.block import GridBlock
from cyibm.kernels.flow.arguments import Stage

def keep_isentropic(
    block: GridBlock,
    kind: np.ndarray,
    faces: np.ndarray,
    motions: np.ndarray,
    chosen: np.ndarray,
    stage: Stage,
    gamma: float,
    steps: np.ndarray,
) -> int: ...
