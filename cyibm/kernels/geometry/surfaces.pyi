import numpy as np

class Surface:
    def query(self, points: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]: ...

class Ball(Surface):
    def __init__(self, radius: float) -> None: ...

class Oval(Surface):
    def __init__(self, a: float, b: float) -> None: ...

class Extrusion(Surface):
    def __init__(self, section: Surface, depth: float) -> None: ...

class Revolution(Surface):
    def __init__(self, section: Surface) -> None: ...

class Complement(Surface):
    def __init__(self, cavity: Surface) -> None: ...

class Union(Surface):
    def __init__(
        self, parts: list[Surface], origins: np.ndarray, rotations: np.ndarray
    ) -> None: ...
