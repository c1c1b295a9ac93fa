import numpy as np

from cyibm.kernels.geometry.scene import Scene

USE: np.dtype

def find_multi_valued(
    scene: Scene, kind: np.ndarray, ghosts: np.ndarray, threads: int
) -> tuple[np.ndarray, np.ndarray] | None: ...
