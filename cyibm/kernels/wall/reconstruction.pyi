import numpy as np

from cyibm.kernels.wall.stencils import Stencils

class GhostReconstruction:
    points: np.ndarray
    walls: np.ndarray
    stencils: Stencils
    def __init__(
        self,
        points: np.ndarray,
        walls: np.ndarray,
        stencils: Stencils,
        gravity: np.ndarray,
        gamma: float,
    ) -> None: ...
    def stencils_of(self, row: int) -> Stencils: ...
    def fill(self, state: np.ndarray, threads: int) -> None: ...
    def values(self, state: np.ndarray, threads: int) -> np.ndarray: ...
