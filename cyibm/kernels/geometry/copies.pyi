from typing import Any

import numpy as np

from cyibm.kernels.core.block import GridBlock
from cyibm.kernels.core.layout import Layout, Rows

COPY: Layout

def find_copies(
    block: GridBlock,
    boxes: np.ndarray,
    is_bounded: np.ndarray,
    poses: Any,
    only: np.ndarray | None = None,
) -> Rows: ...
