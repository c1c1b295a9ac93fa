import numpy as np

from cyibm.kernels.wall.excess import WallExcess

class WallBalance(WallExcess):
    kept: np.ndarray
    gained: np.ndarray
    swept_mass: np.ndarray
    def hand_back(
        self,
        source: np.ndarray,
        target: np.ndarray,
        owned: np.ndarray,
        steps: np.ndarray,
        share: float,
        threads: int,
    ) -> int: ...
