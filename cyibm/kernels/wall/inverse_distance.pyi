from typing import TypedDict

import numpy as np

from cyibm.kernels.core.block import GridBlock
from cyibm.kernels.wall.stencils import Stencils

class Rule(TypedDict):
    power: float
    radius: float
    synchronous: bool
    as_printed: bool
    compact: bool

class ByDistance:
    stencils: Stencils
    def __init__(
        self,
        block: GridBlock,
        kind: np.ndarray,
        points: np.ndarray,
        rule: Rule,
        furthest: float,
        threads: int,
        fitted: Stencils | None = None,
    ) -> None: ...
