import numpy as np

from cyibm.kernels.core.block import GridBlock
from cyibm.kernels.flow.arguments import NodeFlags, Physics, Stage, Walls

WIDEST_TILE: int
TALLEST_TILE: int
CALM_WIDTH: int
FIRST_HINT: int

def scratch_size(block: GridBlock, box: np.ndarray) -> int: ...
def advance(
    block: GridBlock,
    physics: Physics,
    stage: Stage,
    flags: NodeFlags,
    walls: Walls,
    tiles: np.ndarray,
    scratch: np.ndarray,
    calm: np.ndarray,
    neighbours: np.ndarray | None = None,
) -> int: ...
def signal_rates(
    block: GridBlock,
    physics: Physics,
    state: np.ndarray,
    kind: np.ndarray,
    boxes: np.ndarray,
    calm: np.ndarray,
    found: np.ndarray,
    each: np.ndarray | None,
    threads: int,
) -> tuple[float, int]: ...
