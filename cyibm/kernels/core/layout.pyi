from typing import Any, TypeAlias, final

import numpy as np

Rows: TypeAlias = Any  # an array of structs: Cython's, NumPy's, or a memoryview

@final
class Layout:
    dtype: np.dtype
    def __init__(self, sample: Rows) -> None: ...
    def empty(self, rows: int, columns: int = 0) -> Rows: ...
    def records(self, rows: Rows) -> np.ndarray: ...
