# Three-component vectors. 2D geometry is 3D geometry with z = 0.

from libc.math cimport sqrt

from cyibm.kernels.core.arrays cimport rows_of

cdef struct Vector:
    double x, y, z


cdef inline Vector vector(double x, double y, double z) noexcept nogil:
    cdef Vector result
    result.x, result.y, result.z = x, y, z
    return result


cdef inline Vector* vectors_of(array) except NULL:
    """The rows of an [n, 3] array, which the caller keeps alive."""
    return <Vector*>rows_of(array, sizeof(Vector))


cdef inline Vector load(const double* values) noexcept nogil:
    return vector(values[0], values[1], values[2])


cdef inline void store(Vector a, double* values) noexcept nogil:
    values[0], values[1], values[2] = a.x, a.y, a.z


cdef inline double component(Vector a, int axis) noexcept nogil:
    return a.x if axis == 0 else a.y if axis == 1 else a.z


cdef inline Vector along(int axis, double size) noexcept nogil:
    return vector(size * (axis == 0), size * (axis == 1), size * (axis == 2))


cdef inline Vector minus(Vector a, Vector b) noexcept nogil:
    return vector(a.x - b.x, a.y - b.y, a.z - b.z)


cdef inline Vector plus(Vector a, Vector b) noexcept nogil:
    return vector(a.x + b.x, a.y + b.y, a.z + b.z)


cdef inline Vector scaled(Vector a, double factor) noexcept nogil:
    return vector(factor * a.x, factor * a.y, factor * a.z)


cdef inline Vector times(Vector a, Vector b) noexcept nogil:
    """Component by component."""
    return vector(a.x * b.x, a.y * b.y, a.z * b.z)


cdef inline Vector moved(Vector start, Vector direction, double distance) noexcept nogil:
    return plus(start, scaled(direction, distance))


cdef inline double dot(Vector a, Vector b) noexcept nogil:
    return a.x * b.x + a.y * b.y + a.z * b.z


cdef inline Vector cross(Vector a, Vector b) noexcept nogil:
    return vector(a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x)


cdef inline Vector transformed(const Vector* rows, Vector a) noexcept nogil:
    """The matrix with these rows, times `a`."""
    return vector(dot(rows[0], a), dot(rows[1], a), dot(rows[2], a))


cdef inline Vector transposed(const Vector* rows, Vector a) noexcept nogil:
    """Its transpose, times `a`."""
    return moved(moved(scaled(rows[0], a.x), rows[1], a.y), rows[2], a.z)


cdef inline double length(Vector a) noexcept nogil:
    return sqrt(dot(a, a))


cdef inline Vector unit(Vector a) noexcept nogil:
    """The direction of `a`; x for the zero vector."""
    cdef double size = length(a)
    return scaled(a, 1 / size) if size > 0 else vector(1, 0, 0)


cdef inline Vector lowest(Vector a, Vector b) noexcept nogil:
    return vector(min(a.x, b.x), min(a.y, b.y), min(a.z, b.z))


cdef inline Vector highest(Vector a, Vector b) noexcept nogil:
    return vector(max(a.x, b.x), max(a.y, b.y), max(a.z, b.z))


cdef inline double box_gap_squared(Vector point, Vector low, Vector high) noexcept nogil:
    cdef Vector gap = highest(highest(minus(low, point), minus(point, high)), vector(0, 0, 0))
    return dot(gap, gap)


cdef inline void tangents(Vector normal, int ndim, Vector* pair) noexcept nogil:
    """Two unit vectors square to `normal` and to each other; in 2D the second is along z."""
    cdef bint near_z = ndim == 3 and normal.z * normal.z > 0.6
    pair[0] = unit(cross(along(0 if near_z else 2, 1), normal))
    pair[1] = cross(normal, pair[0])
