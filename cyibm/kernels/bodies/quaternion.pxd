# Unit quaternions, which stand for a body's attitude. In arrays they are rows (x, y, z, w).

from libc.math cimport cos, sin, sqrt

from cyibm.kernels.core.vector cimport (
    Matrix,
    Vector,
    along,
    cross,
    dot,
    length,
    moved,
    plus,
    row_at,
    scaled,
    set_row,
)

cdef struct Quaternion:
    Vector axis
    double real


cdef inline Quaternion quaternion_at(const double[:, :] table, Py_ssize_t n) noexcept nogil:
    return Quaternion(row_at(table, n), table[n, 3])


cdef inline void set_quaternion(double[:, :] table, Py_ssize_t n, Quaternion q) noexcept nogil:
    set_row(table, n, q.axis)
    table[n, 3] = q.real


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


cdef inline Matrix to_matrix(Quaternion q) noexcept nogil:
    """Row n of the rotation matrix is the unit vector n under the inverse rotation."""
    q = conjugate(q)
    return Matrix(rotated(q, along(0, 1)), rotated(q, along(1, 1)), rotated(q, along(2, 1)))
