import numpy as np

from cyibm.kernels.stencils import Stencils

class Reflector:
    def __init__(
        self,
        mirrors: np.ndarray,
        walls: np.ndarray,
        convex: Stencils,
        fitted: Stencils | None,
        motions: np.ndarray | None,
        gravity: np.ndarray,
        gamma: float,
        inviscid: bool,
    ) -> None: ...

def fill_nodes(reflector: Reflector, state: np.ndarray, threads: int) -> None: ...
def ghost_values(reflector: Reflector, state: np.ndarray, threads: int) -> np.ndarray: ...
