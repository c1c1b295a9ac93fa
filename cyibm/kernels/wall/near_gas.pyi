from cyibm.kernels.wall.stencils import Stencils

class NearGas:
    def __init__(self, all_stencils: list[Stencils], size: int) -> None: ...
