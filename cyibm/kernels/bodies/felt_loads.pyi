import numpy as np

def felt_loads(
    surface: np.ndarray,
    former_surface: np.ndarray,
    former_felt: np.ndarray,
    exchanged: np.ndarray,
    weight: float,
    is_sticky: np.ndarray,
    centroids: np.ndarray,
    rotation: np.ndarray,
) -> np.ndarray: ...
