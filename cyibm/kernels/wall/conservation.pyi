from typing import final

import numpy as np

from cyibm.kernels.core.stage_view import StageView
from cyibm.kernels.wall.excess import WallExcess

@final
class WallBalance(WallExcess):
    def begin_step(self) -> None: ...
    def hand_back(self, stage: StageView, share: float, threads: int) -> int: ...
    def heat_given(self) -> np.ndarray: ...
    def exchanged(
        self, state: np.ndarray, bodies: int, ambient: float, vanished: np.ndarray | None
    ) -> np.ndarray: ...
