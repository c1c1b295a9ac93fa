# Three-component vectors. 2D geometry is 3D geometry with z = 0.

from libc.math cimport sqrt

cdef struct Vector:
    double x, y, z

cdef struct Matrix:
    Vector x, y, z  # its rows


cdef inline Vector vector(double x, double y, double z) noexcept nogil:
    cdef Vector result
    result.x, result.y, result.z = x, y, z
    return result


cdef inline Vector row_at(const double[:, :] table, Py_ssize_t n) noexcept nogil:
    return vector(table[n, 0], table[n, 1], table[n, 2])


cdef inline void set_row(double[:, :] table, Py_ssize_t n, Vector a) noexcept nogil:
    table[n, 0], table[n, 1], table[n, 2] = a.x, a.y, a.z


cdef inline Vector subrow_at(const double[:, :, :] table, Py_ssize_t n, int m) noexcept nogil:
    return vector(table[n, m, 0], table[n, m, 1], table[n, m, 2])


cdef inline void set_subrow(double[:, :, :] table, Py_ssize_t n, int m, Vector a) noexcept nogil:
    table[n, m, 0], table[n, m, 1], table[n, m, 2] = a.x, a.y, a.z


cdef inline Matrix matrix_at(const double[:, :, :] table, Py_ssize_t n) noexcept nogil:
    return Matrix(subrow_at(table, n, 0), subrow_at(table, n, 1), subrow_at(table, n, 2))


cdef inline void set_matrix(double[:, :, :] table, Py_ssize_t n, Matrix m) noexcept nogil:
    set_subrow(table, n, 0, m.x)
    set_subrow(table, n, 1, m.y)
    set_subrow(table, n, 2, m.z)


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


cdef inline Vector tangential(Vector a, Vector normal) noexcept nogil:
    """The part of `a` that is square to a unit normal."""
    return moved(a, normal, -dot(a, normal))


cdef inline Vector transformed(Matrix m, Vector a) noexcept nogil:
    """The matrix times `a`."""
    return vector(dot(m.x, a), dot(m.y, a), dot(m.z, a))


cdef inline Vector transposed(Matrix m, Vector a) noexcept nogil:
    """Its transpose times `a`."""
    return moved(moved(scaled(m.x, a.x), m.y, a.y), m.z, a.z)


cdef inline Matrix transpose(Matrix m) noexcept nogil:
    return Matrix(
        vector(m.x.x, m.y.x, m.z.x), vector(m.x.y, m.y.y, m.z.y), vector(m.x.z, m.y.z, m.z.z)
    )


cdef inline Matrix plus_outer(Matrix m, Vector a, Vector b) noexcept nogil:
    """m + a b^T."""
    return Matrix(moved(m.x, b, a.x), moved(m.y, b, a.y), moved(m.z, b, a.z))


cdef inline Matrix zero_matrix() noexcept nogil:
    return Matrix(vector(0, 0, 0), vector(0, 0, 0), vector(0, 0, 0))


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


cdef inline Matrix axes_of(Vector normal, int ndim) noexcept nogil:
    """A unit normal, and two tangents square to each other; in 2D the second is along z."""
    cdef bint near_z = ndim == 3 and normal.z * normal.z > 0.6
    cdef Vector tangent = unit(cross(along(0 if near_z else 2, 1), normal))
    return Matrix(normal, tangent, cross(normal, tangent))
