from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

HALO: int
GAS: int
GHOST: int
SOLID: int
FRESH: int

class GridBlock:
    ndim: int
    cells: list[int]
    halo: list[int]
    periodic: list[bool]
    repeats: list[bool]
    mirrors: list[bool]
    start: list[int]
    domain_cells: list[int]
    stride: list[int]
    size: int
    centre: list[float]
    spacing: list[float]
    finest: float
    coarsest: float
    def __init__(
        self,
        cells: Sequence[int],
        centre: Sequence[float],
        spacing: Sequence[float],
        periodic: Sequence[bool],
        start: Sequence[int] | None = None,
        domain_cells: Sequence[int] | None = None,
    ) -> None: ...
    @property
    def axes(self) -> list[int]: ...
    def indices(self, nodes: ArrayLike) -> np.ndarray: ...
    def reflect_kinds(self, kind: np.ndarray) -> None: ...
    def padded(self, array: np.ndarray) -> np.ndarray: ...
    def interior(self, array: np.ndarray) -> np.ndarray: ...
