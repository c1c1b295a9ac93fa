from cyibm.kernels.vector cimport Vector

cdef struct Hit:
    double distance  # negative inside the solid
    Vector point
    Vector normal  # unit, into the gas


cdef class Surface:
    cdef Hit nearest(self, Vector point) noexcept nogil


cdef Hit hit_at(
    Vector query, Vector point, bint inside, Vector fallback, double tiny
) noexcept nogil
