import numpy as np

from cyibm.kernels.geometry.surfaces import Surface

class Facets(Surface):
    def __init__(self, corners: np.ndarray) -> None: ...

class Segments(Facets): ...

class Triangles(Facets):
    def winding_numbers(self, points: np.ndarray, far: float = ...) -> np.ndarray: ...
