import numpy as np

from cyibm.kernels.geometry.scene import Scene

FIRST_SIDE: int
NOTHING: int

def may_touch(scene: Scene, rules: object) -> bool: ...
def find_contacts(
    scene: Scene,
    placements: np.ndarray,
    elements: np.ndarray,
    points: np.ndarray,
    rules: object,
    threads: int,
) -> tuple[np.ndarray, np.ndarray]: ...
