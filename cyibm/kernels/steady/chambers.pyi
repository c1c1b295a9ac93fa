import numpy as np

from cyibm.kernels.core.block import GridBlock

def label_chambers(block: GridBlock, kind: np.ndarray, walls: np.ndarray) -> np.ndarray: ...
