import numpy as np

from cyibm.kernels.geometry.scene import Scene

def wet_elements(
    scene: Scene,
    placements: np.ndarray,
    elements: np.ndarray,
    points: np.ndarray,
    normals: np.ndarray,
    spans: np.ndarray,
    threads: int,
) -> tuple[np.ndarray, np.ndarray, np.ndarray]: ...
