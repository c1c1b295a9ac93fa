"""The weights of the prediction step. They depend on geometry alone, so all stages share them."""

import numpy as np

cimport cython

from cyibm.kernels.core.records import COEFFICIENTS


@cython.final
cdef class Stencils:
    """For each ghost point, the gas nodes that predict its image value, and their weights.

    Row n uses the first `count[n]` of its `nodes` and `weights`. The weights sum to 1.
    """

    def __init__(self, rows, width):
        self.count, self.coefficients = np.zeros(rows, np.intc), np.empty(rows, COEFFICIENTS)
        self.nodes, self.weights = np.empty((rows, width), np.intp), np.empty((rows, width))
