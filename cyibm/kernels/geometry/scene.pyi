from typing import Any, final

import numpy as np

from cyibm.kernels.core.block import GridBlock
from cyibm.kernels.core.layout import Rows
from cyibm.kernels.geometry.surfaces import Surface

BIN_WIDTH: int

@final
class Scene:
    block: GridBlock
    bins: list[int]
    reach: float
    count: int
    copies: np.ndarray
    def __init__(
        self, block: GridBlock, surfaces: list[Surface], copies: Rows, poses: Any
    ) -> None: ...
    def take_motion(self, poses: Any) -> None: ...
    def near_sides(self, cells: float) -> tuple[bool, ...]: ...
    def query(
        self, points: np.ndarray, threads: int
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray]: ...
    def holds(self, points: np.ndarray, threads: int) -> np.ndarray: ...
