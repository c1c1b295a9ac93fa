import numpy as np

from cyibm.kernels.scene import Scene

def classify(scene: Scene, blocks: np.ndarray, kind: np.ndarray, threads: int) -> None: ...
def find_ghosts(
    scene: Scene, blocks: np.ndarray, kind: np.ndarray, threads: int
) -> tuple[np.ndarray, np.ndarray]: ...
