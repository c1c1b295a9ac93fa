from typing import final

import numpy as np

@final
class Staircase:
    keys: np.ndarray
    faces: np.ndarray
    ribbons: np.ndarray
    kind: np.ndarray
    def __init__(
        self,
        keys: np.ndarray,
        faces: np.ndarray,
        ribbons: np.ndarray,
        kind: np.ndarray,
        owned: np.ndarray,
    ) -> None: ...
