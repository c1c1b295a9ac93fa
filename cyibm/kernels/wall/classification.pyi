import numpy as np

from cyibm.kernels.geometry.scene import Scene

def classify(scene: Scene, bins: np.ndarray, kind: np.ndarray, threads: int) -> np.ndarray: ...
def find_ghosts(
    scene: Scene, bins: np.ndarray, kind: np.ndarray, threads: int
) -> tuple[np.ndarray, np.ndarray]: ...
def bins_near(
    scene: Scene, bodies: np.ndarray, reaches: np.ndarray, furthest: float
) -> np.ndarray: ...
