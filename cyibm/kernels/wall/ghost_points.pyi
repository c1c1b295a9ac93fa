import numpy as np

from cyibm.kernels.geometry.scene import Scene

GHOST_POINT: np.dtype

def find_ghost_points(
    scene: Scene, kind: np.ndarray, nodes: np.ndarray, threads: int
) -> np.ndarray: ...
