import numpy as np

from cyibm.kernels.scene import Scene

def curvatures(
    scene: Scene, mirrors: np.ndarray, threads: int
) -> tuple[np.ndarray, np.ndarray]: ...
def resolved_shares(bends: np.ndarray, cell: float) -> np.ndarray: ...
