cimport cython

from cyibm.kernels.core.block cimport GridBlock
from cyibm.kernels.wall.ghost_points cimport GhostPoint
from cyibm.kernels.wall.stencils cimport Stencils

cdef struct Rule:
    double power  # the paper's q
    double radius  # the paper's R_I, in cells
    bint synchronous
    bint as_printed
    bint compact  # for `LeastSquares`: no correction step, and no gas from behind the wall


@cython.final
cdef class ByDistance:
    cdef readonly Stencils stencils
    cdef Stencils fitted
    cdef list memory
    cdef GridBlock block
    cdef const unsigned char* kind
    cdef const GhostPoint* ghosts
    cdef Rule rule
    cdef double furthest

    cdef void weigh_or_put_off(self, Py_ssize_t row) noexcept nogil
    cdef void weigh(self, Py_ssize_t row) noexcept nogil
    cdef int require(self, Py_ssize_t row) noexcept nogil
