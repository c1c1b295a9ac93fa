# Unit quaternions, which stand for a body's attitude. In arrays they are rows (x, y, z, w).

from libc.math cimport cos, sin, sqrt

from cyibm.kernels.core.vector cimport Vector, along, cross, dot, length, moved, plus, scaled

cdef struct Quaternion:
    Vector axis
    double real


cdef inline Quaternion conjugate(Quaternion q) noexcept nogil:
    return Quaternion(scaled(q.axis, -1), q.real)


cdef inline Vector rotated(Quaternion q, Vector a) noexcept nogil:
    cdef Vector twice = scaled(cross(q.axis, a), 2)
    return moved(plus(a, cross(q.axis, twice)), twice, q.real)


cdef inline Quaternion turned_by(Quaternion q, Vector turn) noexcept nogil:
    """After a further turn, given as axis times angle in the world's axes."""
    cdef double angle = length(turn)
    if angle == 0:
        return q
    turn = scaled(turn, sin(angle / 2) / angle)
    cdef Vector axis = moved(moved(cross(turn, q.axis), q.axis, cos(angle / 2)), turn, q.real)
    cdef double real = cos(angle / 2) * q.real - dot(turn, q.axis)
    cdef double size = sqrt(dot(axis, axis) + real * real)
    return Quaternion(scaled(axis, 1 / size), real / size)


cdef inline void to_matrix(Quaternion q, Vector* rows) noexcept nogil:
    """Row n of the rotation matrix is the unit vector n under the inverse rotation."""
    cdef int row
    for row in range(3):
        rows[row] = rotated(conjugate(q), along(row, 1))
