import numpy as np

from cyibm.kernels.core.layout import Rows
from cyibm.kernels.geometry.scene import Scene

def find_multi_valued(
    scene: Scene, kind: np.ndarray, ghosts: Rows, threads: int
) -> tuple[Rows, np.ndarray] | None: ...
