from typing import final

import numpy as np

from cyibm.kernels.core.block import GridBlock
from cyibm.kernels.wall.stencils import NearGas, Stencils

def sample(near: NearGas, state: np.ndarray, gamma: float) -> np.ndarray: ...

class ValueFits(Stencils):
    def __init__(
        self,
        block: GridBlock,
        kind: np.ndarray,
        points: np.ndarray,
        normals: np.ndarray,
        threads: int,
    ) -> None: ...

@final
class SlopeFits(ValueFits): ...
