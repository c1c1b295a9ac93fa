from cyibm.kernels.core.layout import Layout

PRIMITIVE_ROW: Layout
CARRIED_ROW: Layout

def count_variables(ndim: int) -> int: ...
