"""The weights of the prediction step. They depend on geometry alone, so all stages share them."""

cimport cython

from cyibm.kernels.core.arrays cimport unset, zeroed


@cython.final
cdef class Stencils:
    """For each ghost point, the gas nodes that predict its image value, and their weights.

    Each row has room for `width` of the `terms`, and uses the first `count[n]`. Their weights sum
    to 1.
    """

    def __init__(self, Py_ssize_t rows, int width):
        self.memory, self.rows, self.width = [], rows, width
        self.count = <int*>zeroed(self.memory, rows, sizeof(int))
        self.terms = <Term*>unset(self.memory, rows * width, sizeof(Term))
        self.coefficients = <Coefficients*>unset(self.memory, rows, sizeof(Coefficients))

    def empty_rows(self):
        return [n for n in range(self.rows) if self.count[n] == 0]
