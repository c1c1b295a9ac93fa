from typing import final

from cyibm.kernels.core.layout import Rows
from cyibm.kernels.flow.arguments import Physics
from cyibm.kernels.geometry.scene import Scene
from cyibm.kernels.wall.conditions import WallTable
from cyibm.kernels.wall.reconstruction import GhostReconstruction
from cyibm.kernels.wall.stencils import GhostStencils

@final
class CurvedWallReconstruction(GhostReconstruction):
    def __init__(
        self,
        scene: Scene,
        physics: Physics,
        conditions: WallTable,
        compact: GhostStencils,
        fitted: GhostStencils,
        shapes: Rows,
    ) -> None: ...
