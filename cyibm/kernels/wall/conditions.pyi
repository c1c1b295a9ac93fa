from typing import final

import numpy as np

@final
class WallTable:
    def __init__(self, rows: np.ndarray, by_point: bool, speed: float) -> None: ...
