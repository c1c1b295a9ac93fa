import numpy as np

from cyibm.kernels.geometry.scene import Scene

def wall_shapes(
    scene: Scene, ghosts: np.ndarray, frames: np.ndarray, speed: float, planar: bool, threads: int
) -> tuple[np.ndarray, np.ndarray]: ...
