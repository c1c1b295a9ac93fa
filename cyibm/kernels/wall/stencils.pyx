"""Weighted sums over gas nodes. The weights depend on geometry alone, so all stages share them."""

import numpy as np

cimport cython
from cython.parallel cimport prange

from cyibm.kernels.core.state cimport read_gas
from cyibm.kernels.core.team cimport team_for

from cyibm.kernels.core.layout import Layout
from cyibm.kernels.core.state import PRIMITIVE_ROW

cdef Coefficients _coefficients
COEFFICIENTS = Layout(<Coefficients[:1]>&_coefficients)


cdef class Stencils:
    """Row n has the first `count[n]` of its places in `node` and `weight`. Its weights sum to 1.

    Either those arrays are given, or a subclass finds them by `weigh_all`.
    """

    def __init__(self, GridBlock block, count, node, weight):
        self.block, self.count, self.node, self.weight = block, count, node, weight

    cdef weigh_all(self, GridBlock block, kind, Py_ssize_t rows, int width, int threads):
        """If a row needs more than this `width`, they are all weighed again with more room."""
        cdef Py_ssize_t row
        block.require_nodes(len(kind))
        self.block, self.kind, self.count = block, kind, np.empty(rows, np.intc)
        self.make_room(rows, width)
        for row in prange(rows, nogil=True, schedule="guided", num_threads=team_for(rows, threads)):
            self.count[row] = self.weigh(row)
        for row in range(rows):
            width = max(width, self.count[row])
        if width > self.node.shape[1]:
            self.weigh_all(block, kind, rows, width, threads)

    cdef make_room(self, Py_ssize_t rows, int width):
        self.node, self.weight = np.empty((rows, width), np.intp), np.empty((rows, width))

    cdef int weigh(self, Py_ssize_t row) noexcept nogil:
        """Fill in a row if there is room, and return its count of nodes."""
        return 0

    def empty_rows(self):
        return np.flatnonzero(self.count.base == 0)

    def terms_of(self, Py_ssize_t row):
        """Its nodes and their weights."""
        return self.node.base[row, :self.count[row]], self.weight.base[row, :self.count[row]]


cdef class GhostStencils(Stencils):
    """For each of some ghost points, the gas nodes that predict its image value."""

    def __init__(self, GridBlock block, kind, points, int width, int threads):
        self.ghosts, self.coefficients = points, COEFFICIENTS.empty(len(points))
        self.weigh_all(block, kind, len(points), width, threads)


@cython.final
cdef class NearGas:
    """The gas that some `Stencils` read. Ten of them share a node, so it is converted only once."""

    def __init__(self, Stencils stencils):
        cdef Py_ssize_t n, m, node, count = 0, size = stencils.block.size
        cdef int[::1] rank = np.zeros(size, np.intc)  # a node's row plus 1; 0 until it has one
        cdef Py_ssize_t[::1] nodes = np.empty(min(stencils.node.base.size, size), np.intp)
        self.stencils, self.row = stencils, np.empty(stencils.node.base.shape, np.intc)
        for n in range(stencils.count.shape[0]):
            for m in range(stencils.count[n]):
                node = stencils.node[n, m]
                if rank[node] == 0:
                    nodes[count] = node
                    count += 1
                    rank[node] = count
                self.row[n, m] = rank[node] - 1
        self.nodes, self.gas = nodes[:count], PRIMITIVE_ROW.empty(count)

    cdef void take_from(self, FlowState state, int threads) noexcept:
        cdef Py_ssize_t n, count = self.nodes.shape[0]
        for n in prange(count, nogil=True, num_threads=team_for(count // 8, threads)):
            self.gas[n] = read_gas(state, self.nodes[n])
