from typing import final

import numpy as np

from cyibm.kernels.core.block import GridBlock
from cyibm.kernels.core.layout import Rows

@final
class Staircase:
    def __init__(
        self,
        block: GridBlock,
        kind: np.ndarray,
        keys: np.ndarray,
        faces: Rows,
        ribbons: Rows,
        owned: np.ndarray,
    ) -> None: ...
