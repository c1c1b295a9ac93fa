# The nodes that a search spans along one axis.
#
# Searches run away from the domain's centre. Mirror-image stencils are then added up in the same
# order, which keeps a symmetric flow symmetric to the last bit.

from cyibm.kernels.core.block cimport GridBlock, Index, along_axis
from cyibm.kernels.core.vector cimport Vector, vector

cdef struct Line:
    int axis, origin  # `origin` is the index of the node from which steps are counted
    int way  # +1, or -1 if steps run against the axis


cdef inline int half_of(GridBlock block, int axis, int i) noexcept nogil:
    """+1 in the upper half of the domain along an axis, and -1 in the lower."""
    cdef int cells = block.domain_cells[axis]
    i += block.start[axis]
    if not 0 <= i < cells and block.repeats[axis]:
        i = (i % cells + cells) % cells
    return 1 if 2 * i >= cells - 1 else -1


cdef inline Vector outward(GridBlock block, Index cell) noexcept nogil:
    return vector(half_of(block, 0, cell.i), half_of(block, 1, cell.j), half_of(block, 2, cell.k))


cdef inline Line line_from(GridBlock block, Index cell, int axis) noexcept nogil:
    return Line(axis, along_axis(cell, axis), half_of(block, axis, along_axis(cell, axis)))


cdef inline double steps_to(GridBlock block, Line line, double offset) noexcept nogil:
    """The steps that lead to an offset from the line's origin."""
    if not block.halo[line.axis]:
        return 0
    return line.way * block.steps_over(line.axis, line.origin, offset)


cdef inline double offset_of(GridBlock block, Line line, int steps) noexcept nogil:
    """The inverse of `steps_to`."""
    return block.span(line.axis, line.origin, line.way * steps)


cdef inline Py_ssize_t part_of(GridBlock block, Line line, int steps) noexcept nogil:
    """The three axes' parts add up to a node, or to less than 0 past a side."""
    return block.stencil_part(line.axis, line.origin + line.way * steps)


cdef inline int rounded_down(double value) noexcept nogil:
    return <int>value - (value < <int>value)


cdef inline int rounded_up(double value) noexcept nogil:
    return -rounded_down(-value)
