import numpy as np

from cyibm.kernels.core.layout import Rows
from cyibm.kernels.flow.arguments import Physics
from cyibm.kernels.wall.wall_motions import WallMotions

class WallExcess:
    def __init__(self, motions: WallMotions, physics: Physics) -> None: ...
    def new_fluxes(self) -> Rows: ...
    def find_excess(self, source: np.ndarray, threads: int) -> Rows: ...
