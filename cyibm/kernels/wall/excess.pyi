import numpy as np

from cyibm.kernels.wall.wall_motions import WallMotions

class WallExcess:
    fluxes: np.ndarray
    excess: np.ndarray
    def __init__(self, motions: WallMotions, physics: object) -> None: ...
    def forget_fluxes(self) -> None: ...
    def find_excess(self, source: np.ndarray, threads: int) -> None: ...
