import numpy as np

PRIMITIVE_ROW: np.dtype
CARRIED_ROW: np.dtype

def count_variables(ndim: int) -> int: ...
