cimport cython

from cyibm.kernels.core.block cimport GridBlock
from cyibm.kernels.wall.wall_faces cimport Ribbon, WallFace

cdef struct WallCell:  # a gas cell that has walls
    Py_ssize_t node
    int first, end  # its faces
    int first_link, end_link  # its neighbours across ribbons
    double volume
    int degree  # its count of links, and of closed ribbons, which link it to its mirror image
    bint is_owned  # by this rank
    bint is_squeezed  # it lies between two opposite walls


@cython.final
cdef class Staircase:
    cdef GridBlock block
    cdef const unsigned char[::1] kind
    cdef const Py_ssize_t[::1] keys
    cdef const WallFace[::1] faces
    cdef const Ribbon[::1] ribbons
    cdef WallCell[::1] cells
    cdef int[::1] cell_of  # each face's
    cdef int[::1] links  # cells

    cdef find_cells(self, const unsigned char[::1] owned)
    cdef join_cells(self)

    cdef inline double sign_of(self, Py_ssize_t ribbon, Py_ssize_t face) noexcept nogil:
        """+1 if what crosses the ribbon leaves this face's sliver, and -1 if it enters."""
        return 1 if self.ribbons[ribbon].first == face else -1
