"""The form in which either reconstruction hands over its weights."""

import numpy as np

cimport cython


@cython.final
cdef class Stencils:
    """For each mirror, the gas nodes that predict its image value, and their weights.

    Row n holds `count[n]` of `nodes` and `weights`; the weights sum to 1. `reflections` has a
    `Reflection` row per mirror.
    """

    def __init__(self, rows, width):
        self.count, self.reflections = np.zeros(rows, np.intc), np.empty((rows, 3))
        self.nodes, self.weights = np.empty((rows, width), np.intp), np.empty((rows, width))
