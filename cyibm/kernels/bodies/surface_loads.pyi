from typing import Any

import numpy as np

def add_loads(totals: np.ndarray, values: Any, ambient: float, axisymmetric: bool) -> None: ...
