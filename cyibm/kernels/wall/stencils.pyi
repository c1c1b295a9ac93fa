from typing import final

import numpy as np

from cyibm.kernels.core.block import GridBlock
from cyibm.kernels.core.layout import Rows

class Stencils:
    def __init__(
        self, block: GridBlock, count: np.ndarray, node: np.ndarray, weight: np.ndarray
    ) -> None: ...
    def empty_rows(self) -> np.ndarray: ...
    def terms_of(self, row: int) -> tuple[np.ndarray, np.ndarray]: ...

class GhostStencils(Stencils):
    def __init__(
        self, block: GridBlock, kind: np.ndarray, points: Rows, width: int, threads: int
    ) -> None: ...

@final
class NearGas:
    def __init__(self, stencils: Stencils) -> None: ...
