import numpy as np

from cyibm.kernels.core.layout import Layout, Rows
from cyibm.kernels.geometry.scene import Scene

WALL_FACE: Layout
RIBBON: Layout

def find_wall_faces(
    scene: Scene,
    kind: np.ndarray,
    ghosts: np.ndarray,
    cuts: np.ndarray,
    behind_wall: np.ndarray,
    threads: int,
) -> tuple[np.ndarray, Rows, Rows]: ...
