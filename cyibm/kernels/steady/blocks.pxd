# Dense blocks with a row and a column for each variable, stored column by column.
#
# Each function works on copies on the stack, which the compiler keeps in vector registers.

from cyibm.kernels.core.gas_law cimport variable_count
from cyibm.kernels.core.space cimport dimensions, space

cdef enum:
    MOST = 5  # variables
    ENTRIES = MOST * MOST


cdef inline int order(space* dims) noexcept nogil:
    return variable_count(dimensions(dims))


cdef inline void add_multiple(int count, float* total, const float* a, float factor) noexcept nogil:
    """total += factor a"""
    cdef float[ENTRIES] found
    cdef int n
    for n in range(count):
        found[n] = total[n] + factor * a[n]
    for n in range(count):
        total[n] = found[n]


cdef inline void clear(Py_ssize_t count, float* values) noexcept nogil:
    cdef Py_ssize_t n
    for n in range(count):
        values[n] = 0


cdef inline void copy(int count, float* target, const float* source) noexcept nogil:
    cdef int n
    for n in range(count):
        target[n] = source[n]


cdef inline void add_product(
    space* dims, float* total, const float* block, const float* vector, float sign
) noexcept nogil:
    """total += sign block vector"""
    cdef float[MOST] found
    cdef int row, column, n = order(dims)
    for row in range(n):
        found[row] = block[row] * vector[0]
    for column in range(1, n):
        for row in range(n):
            found[row] += block[column * n + row] * vector[column]
    add_multiple(n, total, found, sign)


cdef inline void add_block_product(
    space* dims, float* total, const float* a, const float* b, float sign
) noexcept nogil:
    """total += sign a b"""
    cdef int column, n = order(dims)
    for column in range(n):
        add_product(dims, total + column * n, a, b + column * n, sign)


cdef inline void invert(space* dims, float* block) noexcept nogil:
    """In place, by Gauss and Jordan's elimination. An upwind block needs no pivoting."""
    cdef float[2][MOST][MOST] both  # the block, which becomes I; and I, which becomes the inverse
    cdef float factor
    cdef int row, column, pivot, half, n = order(dims)
    for column in range(n):
        for row in range(n):
            both[0][column][row], both[1][column][row] = block[column * n + row], row == column
    for pivot in range(n):
        factor = <float>1 / both[0][pivot][pivot]
        for half in range(2):
            for row in range(n):
                both[half][pivot][row] *= factor
        for column in range(n):
            if column != pivot:
                factor = both[0][column][pivot]
                for half in range(2):
                    for row in range(n):
                        both[half][column][row] -= factor * both[half][pivot][row]
    for column in range(n):
        for row in range(n):
            block[column * n + row] = both[1][column][row]
