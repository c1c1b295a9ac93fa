"""Views of the gas in either precision, for the kernels that read it a node at a time."""

cimport cython

from cyibm.kernels.core.block cimport GridBlock
from cyibm.kernels.core.gas_law cimport variable_count

from cyibm.kernels.core.layout import Layout

cdef Primitive _primitive
cdef Carried _carried
PRIMITIVE_ROW = Layout(<Primitive[:1]>&_primitive)
CARRIED_ROW = Layout(<Carried[:1]>&_carried)


def count_variables(int ndim):
    """The rows of a state."""
    return variable_count(ndim)


cdef class Numbers:
    """An array [row, node] of single or double precision."""

    def __init__(self, array, GridBlock block):
        block.require_nodes(array.shape[1])
        self.is_single = array.itemsize == sizeof(float)
        if self.is_single:
            self.singles = array
        else:
            self.doubles = array


@cython.final
cdef class FlowState(Numbers):
    """Its rows are the variables of gas_law.pxd."""

    def __init__(self, array, GridBlock block, double gamma):
        if len(array) != variable_count(block.ndim):
            raise ValueError(f"a state needs {variable_count(block.ndim)} rows, not {len(array)}")
        Numbers.__init__(self, array, block)
        self.ndim, self.gamma = block.ndim, gamma
