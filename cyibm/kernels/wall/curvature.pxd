cimport cython

from cyibm.kernels.core.vector cimport Vector
from cyibm.kernels.geometry.scene cimport Scene
from cyibm.kernels.wall.ghost_points cimport GhostPoint

cdef struct WallShape:  # how the wall curves at a boundary point
    Vector[2] along  # the wall's axes; in 2D only the first
    double[2][2] curvature  # the shape operator S = dn/dx, in those axes
    double curvature_limiter  # from 0 to 1; it multiplies the normal gradients
    bint is_corner


@cython.final
cdef class WallShapes:
    cdef list memory
    cdef Scene scene
    cdef GhostPoint* ghosts
    cdef WallShape* rows

    cdef void measure(self, Py_ssize_t row) noexcept nogil
