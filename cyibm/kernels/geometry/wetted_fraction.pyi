from typing import Any, NamedTuple

import numpy as np

from cyibm.kernels.geometry.scene import Scene

class Wetted(NamedTuple):
    placements: np.ndarray
    body: np.ndarray
    centres: np.ndarray
    points: np.ndarray
    arms: np.ndarray
    normals: np.ndarray
    areas: np.ndarray

def wet_elements(scene: Scene, quadrature: Any, bodies: np.ndarray, threads: int) -> Wetted: ...
