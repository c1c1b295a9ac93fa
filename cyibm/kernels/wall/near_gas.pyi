from cyibm.kernels.wall.stencils import Stencils

class NearGas:
    def __init__(self, stencils: Stencils, size: int) -> None: ...
