cimport cython

from cyibm.kernels.core.vector cimport Vector
from cyibm.kernels.wall.fitting cimport Answer, Basis, Fit
from cyibm.kernels.wall.stencils cimport Stencils


cdef class ValueFits(Stencils):
    cdef const double[:, :] points, normals

    cdef Vector fit_value(
        self, Py_ssize_t row, Basis basis, double radius, Fit* fit, Answer* value
    ) noexcept nogil


@cython.final
cdef class SlopeFits(ValueFits):
    cdef double[:, :, ::1] slope  # [row, node, axis]: weights, per finest spacing
    cdef double[:, ::1] pull  # what the slopes gain if the fit is forced to a value higher by 1
