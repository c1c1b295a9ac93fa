import numpy as np

from cyibm.kernels.geometry.scene import Scene

WALL_FACE: np.dtype
RIBBON: np.dtype

def find_wall_faces(
    scene: Scene,
    kind: np.ndarray,
    ghosts: np.ndarray,
    cuts: np.ndarray,
    behind_wall: np.ndarray,
    threads: int,
) -> tuple[np.ndarray, np.ndarray, np.ndarray]: ...
