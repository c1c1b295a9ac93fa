import numpy as np

from cyibm.kernels.scene import Scene

MIRROR: np.dtype

def find_mirrors(scene: Scene, kind: np.ndarray, nodes: np.ndarray, threads: int) -> np.ndarray: ...
