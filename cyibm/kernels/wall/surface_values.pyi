from typing import Any, final

import numpy as np

from cyibm.kernels.geometry.scene import Scene
from cyibm.kernels.geometry.wetted_fraction import Wetted

@final
class SurfaceGauge:
    def __init__(self, physics: object, scales: Any, length: float) -> None: ...
    def values(
        self,
        scene: Scene,
        wetted: Wetted,
        walls: Any,
        linear: np.ndarray,
        quadratic: np.ndarray | None,
        pulls: np.ndarray | None,
        threads: int,
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray, np.ndarray]: ...
