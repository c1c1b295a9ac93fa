from typing import final

from cyibm.kernels.wall.stencils import Stencils

@final
class NearGas:
    def __init__(self, stencils: Stencils, size: int) -> None: ...
