cimport cython

from cyibm.kernels.wall.wall_faces cimport Ribbon, WallFace

cdef struct WallCell:  # a gas cell that has walls
    Py_ssize_t node
    Py_ssize_t first, end  # its faces
    double volume
    int degree  # its count of links, and of closed ribbons, which link it to its mirror image
    bint is_owned  # by this rank
    bint is_squeezed  # it lies between two opposite walls
    bint in_gap  # that, or two bodies meet at it

cdef struct Lists:  # row n has the items from `start[n]` up to `start[n + 1]`
    int* start
    int* items


@cython.final
cdef class Staircase:
    cdef readonly object keys, faces, ribbons, kind
    cdef list memory
    cdef Py_ssize_t face_count, ribbon_count, cell_count
    cdef const WallFace* face
    cdef const Ribbon* ribbon
    cdef WallCell* cell
    cdef int* cell_of  # each face's
    cdef Lists rims  # each face's ribbons: twice the index, plus 1 if it is their second face
    cdef Lists links  # each cell's neighbours across its ribbons

    cdef void find_cells(self, const unsigned char* owned) noexcept
    cdef void join_cells(self) noexcept
    cdef list_ends(self, Lists* lists, bint by_cell)
