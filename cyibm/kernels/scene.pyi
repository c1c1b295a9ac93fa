import numpy as np

from cyibm.kernels.lattice import Lattice
from cyibm.kernels.surfaces import Surface

BLOCK: int

class Scene:
    lattice: Lattice
    blocks: list[int]
    reach: float
    count: int
    def __init__(
        self,
        lattice: Lattice,
        surfaces: list[Surface],
        origins: np.ndarray,
        rotations: np.ndarray,
        bounds: np.ndarray,
    ) -> None: ...
    def query(
        self, points: np.ndarray, threads: int
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray]: ...
    def holds(self, points: np.ndarray, threads: int) -> np.ndarray: ...
