import numpy as np

from cyibm.kernels.core.block import GridBlock
from cyibm.kernels.steady.multigrid import Level

def summed_change(
    block: GridBlock, kind: np.ndarray, before: np.ndarray, after: np.ndarray
) -> float: ...
def set_right_side(
    block: GridBlock,
    level: Level,
    before: np.ndarray,
    after: np.ndarray,
    paces: np.ndarray,
    step: float,
) -> None: ...
def take_correction(
    level: Level, former: np.ndarray, most: float
) -> tuple[float, float, float]: ...
def find_step(
    correction: np.ndarray,
    share: float,
    pull: float,
    kept: float,
    lead: np.ndarray,
    step: np.ndarray,
) -> None: ...
def correct(
    block: GridBlock, level: Level, kind: np.ndarray, state: np.ndarray, gamma: float
) -> None: ...
