from typing import Any

import numpy as np

def add_loads(
    totals: np.ndarray, values: Any, is_closed: np.ndarray, ambient: float, axisymmetric: bool
) -> None: ...
