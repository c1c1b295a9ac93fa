from collections.abc import Sequence
from typing import final

import numpy as np
from numpy.typing import ArrayLike

HALO: int
GAS: int
GHOST: int
SOLID: int
FRESH: int

@final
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
    stretched: list[bool]
    is_stretched: bool
    axisymmetric: bool
    def __init__(
        self,
        cells: Sequence[int],
        centre: Sequence[float],
        spacing: Sequence[float],
        periodic: Sequence[bool],
        start: Sequence[int] | None = None,
        domain_cells: Sequence[int] | None = None,
        faces: Sequence[np.ndarray | None] | None = None,
        axisymmetric: bool = False,
    ) -> None: ...
    @property
    def unit_volume(self) -> float: ...
    def volumes(self) -> np.ndarray: ...
    def faces(self, axis: int) -> np.ndarray: ...
    def box(self) -> np.ndarray: ...
    def positions(self, indices: np.ndarray) -> np.ndarray: ...
    def fractional_indices(self, points: np.ndarray) -> np.ndarray: ...
    @property
    def axes(self) -> list[int]: ...
    def indices(self, nodes: ArrayLike) -> np.ndarray: ...
    def reflect_kinds(self, kind: np.ndarray) -> None: ...
    def padded(self, array: np.ndarray) -> np.ndarray: ...
    def interior(self, array: np.ndarray) -> np.ndarray: ...
