import numpy as np

from cyibm.kernels.scene import Scene

FIRST_SIDE: int
NOTHING: int

def find_contacts(
    scene: Scene,
    placements: np.ndarray,
    elements: np.ndarray,
    points: np.ndarray,
    body: np.ndarray,
    is_free: np.ndarray,
    margin: np.ndarray,
    sealed: np.ndarray,
    size: float,
    threads: int,
) -> tuple[np.ndarray, np.ndarray]: ...
