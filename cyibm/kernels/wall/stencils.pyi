from typing import Any

from numpy.typing import ArrayLike

class Stencils:
    count: ArrayLike
    nodes: ArrayLike
    weights: ArrayLike
    coefficients: Any
    def __init__(self, rows: int, width: int) -> None: ...
