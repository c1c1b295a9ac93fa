import numpy as np

from cyibm.kernels.core.block import GridBlock

def fit(
    block: GridBlock,
    kind: np.ndarray,
    points: np.ndarray,
    normals: np.ndarray,
    quadratic: bool,
    threads: int,
) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]: ...
def sample(
    block: GridBlock,
    state: np.ndarray,
    gamma: float,
    stencils: tuple[np.ndarray, ...],
    threads: int,
    sutherland: float = 0.0,
) -> np.ndarray: ...
