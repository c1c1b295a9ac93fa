import numpy as np

from cyibm.kernels.flow.arguments import Physics
from cyibm.kernels.geometry.scene import Scene
from cyibm.kernels.wall.conditions import WallTable
from cyibm.kernels.wall.stencils import GhostStencils, NearGas

class GhostReconstruction:
    points: np.ndarray
    stencils: GhostStencils
    def __init__(
        self,
        scene: Scene,
        physics: Physics,
        conditions: WallTable,
        stencils: GhostStencils,
        near: NearGas,
    ) -> None: ...
    def stencil_of(self, row: int) -> tuple[np.ndarray, np.ndarray]: ...
    def fill(self, state: np.ndarray, threads: int) -> None: ...
    def values(self, state: np.ndarray, threads: int) -> np.ndarray: ...
    def normal_speeds(self, state: np.ndarray) -> np.ndarray: ...
