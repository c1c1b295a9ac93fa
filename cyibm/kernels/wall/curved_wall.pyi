from cyibm.kernels.wall.curvature import WallShapes
from cyibm.kernels.wall.reconstruction import GhostReconstruction
from cyibm.kernels.wall.stencils import Stencils

class CurvedWallReconstruction(GhostReconstruction):
    def __init__(
        self, flat: GhostReconstruction, fitted: Stencils, shapes: WallShapes, inviscid: bool
    ) -> None: ...
