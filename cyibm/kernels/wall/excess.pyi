import numpy as np

class WallExcess:
    fluxes: np.ndarray
    excess: np.ndarray
    def __init__(
        self, faces: np.ndarray, ribbons: np.ndarray, motions: np.ndarray, physics: object
    ) -> None: ...
    def forget_fluxes(self) -> None: ...
    def find_excess(self, source: np.ndarray, threads: int) -> None: ...
