from typing import Any

import numpy as np

from cyibm.kernels.core.block import GridBlock

COPY: np.dtype

def find_copies(
    block: GridBlock,
    boxes: np.ndarray,
    is_bounded: np.ndarray,
    poses: Any,
    only: np.ndarray | None = None,
) -> np.ndarray: ...
