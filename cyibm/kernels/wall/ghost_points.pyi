import numpy as np

from cyibm.kernels.core.layout import Layout, Rows
from cyibm.kernels.geometry.scene import Scene

GHOST_POINT: Layout

def find_ghost_points(scene: Scene, kind: np.ndarray, nodes: np.ndarray, threads: int) -> Rows: ...
