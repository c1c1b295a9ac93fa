import numpy as np

from cyibm.kernels.core.block import GridBlock
from cyibm.kernels.geometry.surfaces import Surface

BIN_WIDTH: int

class Scene:
    block: GridBlock
    bins: list[int]
    reach: float
    count: int
    def __init__(
        self,
        block: GridBlock,
        surfaces: list[Surface],
        origins: np.ndarray,
        rotations: np.ndarray,
        bounds: np.ndarray,
    ) -> None: ...
    def near_sides(self, cells: float) -> list[bool]: ...
    def query(
        self, points: np.ndarray, threads: int
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray]: ...
    def holds(self, points: np.ndarray, threads: int) -> np.ndarray: ...
