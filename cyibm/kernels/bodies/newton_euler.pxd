cimport cython

from cyibm.kernels.bodies.quaternion cimport Quaternion, conjugate, rotated
from cyibm.kernels.core.vector cimport Matrix, Vector, length, row_at, transformed


@cython.final
cdef class RigidBodies:
    cdef Py_ssize_t count
    cdef const unsigned char[::1] free
    cdef const double[::1] mass, radius
    cdef const double[:, ::1] offset, overhang, inverse_mass, gravity
    cdef const double[:, :, ::1] inertia, inverse

    cdef Vector acceleration(self, Py_ssize_t n, Vector force) noexcept nogil

    cdef inline Vector to_pivot(self, Py_ssize_t n, Matrix rotation) noexcept nogil:
        """From the shape's origin."""
        return transformed(rotation, row_at(self.offset, n))

    cdef inline double speed(self, Py_ssize_t n, Vector velocity, Vector spin) noexcept nogil:
        """No point of the body moves faster than this."""
        return length(velocity) + self.radius[n] * length(spin)


cdef inline Vector in_world(Matrix tensor, Quaternion attitude, Vector a) noexcept nogil:
    """R T R^T a, for a tensor T in the body's own axes."""
    return rotated(attitude, transformed(tensor, rotated(conjugate(attitude), a)))
