"""The gas that some stencils read. Ten of them share a node, so it is converted only once."""

cimport cython

from cyibm.kernels.core.arrays cimport unset, zeroed
from cyibm.kernels.core.loops cimport Task, for_each
from cyibm.kernels.core.primitive cimport Primitive, read_gas
from cyibm.kernels.core.vector cimport store
from cyibm.kernels.wall.stencils cimport Term


@cython.final
cdef class NearGas:
    """Lists the nodes of some `Stencils`, in a block of `size` nodes.

    From then on, each of their terms names a row of `samples` in place of its node.
    """

    def __init__(self, Stencils stencils, Py_ssize_t size):
        cdef list scratch = []
        cdef Py_ssize_t most = min(stencils.rows * stencils.width, size)
        self.stencils, self.memory = stencils, []
        self.nodes = <Py_ssize_t*>unset(self.memory, most, sizeof(Py_ssize_t))
        self.enlist(<int*>zeroed(scratch, size, sizeof(int)))
        self.samples = <Sample*>zeroed(self.memory, self.count, sizeof(Sample))

    cdef void enlist(self, int* row_of) noexcept nogil:
        """An entry of `row_of` counts only if its row names the node, since it starts at 0."""
        cdef Py_ssize_t n, node, row, count = self.count
        cdef Term* terms
        cdef int each
        for n in range(self.stencils.rows):
            terms = self.stencils.terms_of(n)
            for each in range(self.stencils.count[n]):
                node = terms[each].source
                row = <unsigned int>row_of[node]
                if not (row < count and self.nodes[row] == node):
                    row_of[node] = row = count
                    self.nodes[row], count = node, count + 1
                terms[each].source = row
        self.count = count

    cdef void take_from(self, StateView state, int threads) noexcept:
        self.state = state
        for_each(<Task>self.read, <void*>self, self.count, threads, 256)

    cdef void read(self, Py_ssize_t row) noexcept nogil:
        cdef Primitive gas = read_gas(&self.state, self.nodes[row])
        cdef double* value = self.samples[row].value
        value[<int>PRESSURE], value[<int>TEMPERATURE] = gas.pressure, gas.temperature
        store(gas.velocity, value + VELOCITY)
