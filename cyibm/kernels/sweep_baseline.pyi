import numpy as np

from cyibm.kernels.lattice import Lattice

WIDEST_TILE: int
TALLEST_TILE: int

def scratch_size(lattice: Lattice, box: np.ndarray) -> int: ...
def advance(
    lattice: Lattice,
    physics: dict[str, object],
    step: float,
    weight: float,
    tiles: np.ndarray,
    base: np.ndarray,
    source: np.ndarray,
    target: np.ndarray,
    kind: np.ndarray,
    limited: np.ndarray | None,
    troubled: np.ndarray,
    scratch: np.ndarray,
    patch_keys: np.ndarray,
    patch_slots: np.ndarray,
    patch_values: np.ndarray,
) -> int: ...
def signal_rates(
    lattice: Lattice,
    physics: dict[str, object],
    state: np.ndarray,
    kind: np.ndarray,
    rates: np.ndarray,
    threads: int,
) -> None: ...
