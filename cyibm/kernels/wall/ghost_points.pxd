from cyibm.kernels.core.arrays cimport rows_of
from cyibm.kernels.core.block cimport Index, GridBlock
from cyibm.kernels.geometry.scene cimport Scene
from cyibm.kernels.geometry.surfaces cimport Hit
from cyibm.kernels.core.vector cimport Vector, vector

# A ghost node G with its boundary point O = G + depth * normal, and its image point
# I = G + 2 * depth * normal. A fresh node lies in the gas, so its depth is negative, and it is
# its own image point.
cdef struct GhostPoint:
    Py_ssize_t node
    double[3] boundary_point
    double[3] normal
    double depth
    int placement  # which surface of the scene
    int copies  # how many consecutive rows share this node: several, if it is between walls


cdef Hit wall_between(Scene scene, Vector solid, Vector gas, int* placement) noexcept nogil


cdef inline GhostPoint* points_of(array) except NULL:
    return <GhostPoint*>rows_of(array, sizeof(GhostPoint))


cdef inline bint is_first(const GhostPoint* ghosts, Py_ssize_t row) noexcept nogil:
    """Of the rows that share its node."""
    return row == 0 or ghosts[row].node != ghosts[row - 1].node


cdef inline int half_of(GridBlock block, int axis, int i) noexcept nogil:
    """+1 in the upper half of the domain along an axis, and -1 in the lower."""
    cdef int cells = block.domain_cells[axis]
    i += block.start[axis]
    if block.repeats[axis]:
        i = (i % cells + cells) % cells
    return 1 if 2 * i >= cells - 1 else -1


cdef inline Vector outward(GridBlock block, Index index) noexcept nogil:
    """+1 or -1 per axis, away from the domain's centre.

    Loops that run in this direction add up mirror-image stencils in the same order. That keeps a
    symmetric flow symmetric to the last bit.
    """
    return vector(
        half_of(block, 0, index.i), half_of(block, 1, index.j), half_of(block, 2, index.k)
    )
