from numpy.typing import ArrayLike

class Stencils:
    count: ArrayLike
    nodes: ArrayLike
    weights: ArrayLike
    reflections: ArrayLike
    def __init__(self, rows: int, width: int) -> None: ...
