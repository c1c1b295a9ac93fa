from typing import final

import numpy as np

from cyibm.kernels.core.stage_view import StageView
from cyibm.kernels.wall.conservation import WallBalance

OWED: int

@final
class Ledger:
    def __init__(
        self,
        before: WallBalance,
        wall: WallBalance,
        moving: np.ndarray,
        source: np.ndarray,
        lag: float,
        step: float,
    ) -> None: ...
    def tally(self, stage: StageView) -> np.ndarray: ...
    def hand_back(
        self, books: np.ndarray, pinches: np.ndarray, stage: StageView, share: float, threads: int
    ) -> int: ...
    def forces(self, books: np.ndarray, pinches: np.ndarray, stage: StageView) -> np.ndarray: ...

def in_slivers(
    wall: WallBalance, moving: np.ndarray, source: np.ndarray, lag: float
) -> np.ndarray: ...
