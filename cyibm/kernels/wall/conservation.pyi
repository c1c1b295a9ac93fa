import numpy as np

class WallBalance:
    fluxes: np.ndarray
    excess: np.ndarray
    kept: np.ndarray
    gained: np.ndarray
    swept_mass: np.ndarray
    def __init__(
        self,
        faces: np.ndarray,
        ribbons: np.ndarray,
        motions: np.ndarray,
        physics: object,
    ) -> None: ...
    def forget_fluxes(self) -> None: ...
    def find_excess(self, source: np.ndarray, threads: int) -> None: ...
    def hand_back(
        self,
        source: np.ndarray,
        target: np.ndarray,
        owned: np.ndarray,
        steps: np.ndarray,
        share: float,
    ) -> int: ...
