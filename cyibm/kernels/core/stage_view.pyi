from typing import final

from cyibm.kernels.core.block import GridBlock
from cyibm.kernels.flow.arguments import Stage

@final
class StageView:
    def __init__(self, stage: Stage, block: GridBlock, gamma: float) -> None: ...
