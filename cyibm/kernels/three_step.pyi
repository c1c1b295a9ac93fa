import numpy as np
from numpy.typing import ArrayLike

from cyibm.kernels.lattice import Lattice

class Stencils:
    count: ArrayLike
    nodes: ArrayLike
    weights: ArrayLike
    reflections: ArrayLike

def weigh(
    lattice: Lattice,
    kind: np.ndarray,
    mirrors: np.ndarray,
    rule: dict[str, object],
    furthest: float,
    threads: int,
) -> Stencils: ...
def reconstruct(
    state: np.ndarray,
    gamma: float,
    mirrors: np.ndarray,
    stencils: Stencils,
    walls: np.ndarray,
    gravity: np.ndarray,
    threads: int,
) -> None: ...
def normal_slip(
    state: np.ndarray, gamma: float, mirrors: np.ndarray, stencils: Stencils, walls: np.ndarray
) -> np.ndarray: ...
