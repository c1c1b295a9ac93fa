cimport cython

from cyibm.kernels.core.block cimport GridBlock
from cyibm.kernels.core.state cimport FlowState, Primitive
from cyibm.kernels.wall.ghost_points cimport GhostPoint

# Where a stencil's prediction lies, which is all that the later steps need to know of it.
cdef struct Coefficients:
    # The extrapolation ratio (psi_I - psi_O) / (psi_I* - psi_O), where the wall gives the value.
    double value_ratio
    double gradient_ratio  # the same, where the wall gives the normal gradient
    double wall_distance  # from the wall to the prediction: the paper's |x_I - x_O|


cdef class Stencils:
    cdef GridBlock block
    cdef const unsigned char[::1] kind
    cdef int[::1] count
    cdef Py_ssize_t[:, ::1] node
    cdef double[:, ::1] weight

    cdef weigh_all(self, GridBlock block, kind, Py_ssize_t rows, int width, int threads)
    cdef make_room(self, Py_ssize_t rows, int width)
    cdef int weigh(self, Py_ssize_t row) noexcept nogil


cdef class GhostStencils(Stencils):
    cdef const GhostPoint[::1] ghosts
    cdef Coefficients[::1] coefficients


@cython.final
cdef class NearGas:
    cdef Stencils stencils
    cdef int[:, ::1] row  # of `gas`, for each node of each stencil
    cdef Py_ssize_t[::1] nodes
    cdef Primitive[::1] gas

    cdef void take_from(self, FlowState state, int threads) noexcept
