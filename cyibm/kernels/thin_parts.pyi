import numpy as np

from cyibm.kernels.scene import Scene

def find_patches(
    scene: Scene, kind: np.ndarray, mirrors: np.ndarray
) -> tuple[np.ndarray, np.ndarray]: ...
