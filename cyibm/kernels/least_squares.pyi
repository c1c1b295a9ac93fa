import numpy as np

from cyibm.kernels.lattice import Lattice
from cyibm.kernels.stencils import Stencils

def weigh(
    lattice: Lattice, kind: np.ndarray, mirrors: np.ndarray, at_corner: np.ndarray, threads: int
) -> Stencils: ...
