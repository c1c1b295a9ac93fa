import numpy as np

from cyibm.kernels.core.block import GridBlock
from cyibm.kernels.wall.curvature import WallShapes
from cyibm.kernels.wall.stencils import Stencils

def weigh(
    block: GridBlock, kind: np.ndarray, points: np.ndarray, shapes: WallShapes, threads: int
) -> Stencils: ...
