from typing import final

import numpy as np

@final
class Contacts:
    def __init__(
        self,
        pairs: np.ndarray,
        arms: np.ndarray,
        normals: np.ndarray,
        inverse_mass: np.ndarray,
        inverse_inertia: np.ndarray,
    ) -> None: ...
    def parting_speeds(self, motion: np.ndarray) -> np.ndarray: ...
    def solve(
        self, motion: np.ndarray, wanted: np.ndarray, least: np.ndarray, friction: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]: ...
