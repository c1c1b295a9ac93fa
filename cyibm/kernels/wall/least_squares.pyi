from typing import final

import numpy as np

from cyibm.kernels.core.block import GridBlock
from cyibm.kernels.core.layout import Rows
from cyibm.kernels.wall.stencils import GhostStencils

@final
class ByFit(GhostStencils):
    def __init__(
        self, block: GridBlock, kind: np.ndarray, points: Rows, shapes: Rows, threads: int
    ) -> None: ...
