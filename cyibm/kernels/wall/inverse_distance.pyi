from typing import TypedDict, final, type_check_only

import numpy as np

from cyibm.kernels.core.block import GridBlock
from cyibm.kernels.wall.stencils import Stencils

@type_check_only
class Rule(TypedDict):
    power: float
    radius: float
    synchronous: bool
    as_printed: bool
    compact: bool

@final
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
