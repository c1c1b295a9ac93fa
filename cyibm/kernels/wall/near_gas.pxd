cimport cython

from cyibm.kernels.core.primitive cimport StateView
from cyibm.kernels.wall.stencils cimport Stencils

cdef enum:  # the numbers in a `Sample`
    PRESSURE = 0
    TEMPERATURE = 1
    VELOCITY = 2  # three components
    SAMPLE_SIZE = 8  # whole `Lanes`

cdef struct Sample:
    double[SAMPLE_SIZE] value


@cython.final
cdef class NearGas:
    cdef Stencils stencils
    cdef list memory
    cdef Py_ssize_t count
    cdef Py_ssize_t* nodes
    cdef Sample* samples
    cdef StateView state

    cdef void enlist(self, int* row_of) noexcept nogil
    cdef void take_from(self, StateView state, int threads) noexcept
    cdef void read(self, Py_ssize_t row) noexcept nogil
