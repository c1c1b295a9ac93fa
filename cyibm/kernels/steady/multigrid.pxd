cimport cython

from cyibm.kernels.core.block cimport Index


cdef inline int slot_of(int axis, bint is_upper) noexcept nogil:
    """That of a neighbour's block. A cell's own is 0."""
    return 1 + 2 * axis + is_upper


@cython.final
cdef class Level:
    cdef int ndim
    cdef int[3] cells, rim
    cdef bint[3] periodic
    cdef Py_ssize_t[3] stride  # 0 along an axis with one cell
    cdef readonly float[:, :, ::1] blocks  # [slot, row, entry]
    cdef readonly float[:, ::1] right, solution  # [row, variable]
    cdef unsigned char[::1] has_gas  # or else the row is empty
    cdef Level coarser

    cdef inline Py_ssize_t row(self, Index cell) noexcept nogil:
        return (
            (cell.i + 1) * self.stride[0] + (cell.j + 1) * self.stride[1]
            + (cell.k + 1) * self.stride[2]
        )

    cdef inline Py_ssize_t parent(self, Index cell) noexcept nogil:
        return self.coarser.row(Index(cell.i // 2, cell.j // 2, cell.k // 2))

    cdef wrap(self)
