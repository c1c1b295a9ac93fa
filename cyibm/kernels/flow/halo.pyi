import enum

import numpy as np

from cyibm.kernels.core.block import GridBlock

class Rule(enum.IntEnum):
    PERIODIC = ...
    OUTFLOW = ...
    INFLOW = ...
    FAR_FIELD = ...
    WALL = ...

def fill_side(
    block: GridBlock,
    state: np.ndarray,
    gamma: float,
    axis: int,
    high: bool,
    rule: Rule,
    values: np.ndarray,
    gravity: np.ndarray,
    threads: int,
) -> None: ...
