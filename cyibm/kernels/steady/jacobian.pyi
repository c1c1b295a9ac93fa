from typing import final

import numpy as np

from cyibm.kernels.core.block import GridBlock
from cyibm.kernels.core.stage_view import StageView
from cyibm.kernels.flow.arguments import Physics
from cyibm.kernels.steady.multigrid import Level

@final
class Jacobian:
    def __init__(
        self,
        block: GridBlock,
        physics: Physics,
        level: Level,
        kind: np.ndarray,
        keys: np.ndarray,
        at_walls: np.ndarray,
    ) -> None: ...
    def assemble(self, stage: StageView, longer: float, responses: np.ndarray) -> None: ...
