import numpy as np

from cyibm.kernels.core.block import GridBlock
from cyibm.kernels.wall.stencils import Stencils

def weigh(
    block: GridBlock, kind: np.ndarray, ghosts: np.ndarray, at_corner: np.ndarray, threads: int
) -> Stencils: ...
