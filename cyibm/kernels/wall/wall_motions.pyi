import numpy as np

def wall_motions(
    faces: np.ndarray, solid: np.ndarray, drift: np.ndarray, walls: np.ndarray, is_viscous: bool
) -> tuple[np.ndarray, np.ndarray]: ...
def find_meetings(
    ribbons: np.ndarray,
    body: np.ndarray,
    motions: np.ndarray,
    owned: np.ndarray,
    is_halved: np.ndarray,
) -> np.ndarray: ...
def unsqueeze(faces: np.ndarray, motions: np.ndarray) -> None: ...
