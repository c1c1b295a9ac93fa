# Counting cells from a node. `way` is +1 or -1 for each axis, and -1 reverses that axis.

from cyibm.kernels.core.block cimport Index, GridBlock, along_axis
from cyibm.kernels.core.vector cimport Vector, component


cdef inline int rounded_down(double value) noexcept nogil:
    return <int>value - (value < <int>value)


cdef inline int rounded_up(double value) noexcept nogil:
    return -rounded_down(-value)


cdef inline double steps_to(
    GridBlock block, Index origin, Vector way, int axis, double distance
) noexcept nogil:
    """The cells that lie between a node and an offset from it, both counted along `way`."""
    cdef double sign = component(way, axis)
    if not block.halo[axis]:
        return 0
    return sign * block.steps_over(axis, along_axis(origin, axis), sign * distance)


cdef inline double offset_of(
    GridBlock block, Index origin, Vector way, int axis, int steps
) noexcept nogil:
    """The inverse of `steps_to`."""
    cdef double sign = component(way, axis)
    return sign * block.span(axis, along_axis(origin, axis), sign * steps)


cdef inline Py_ssize_t part_of(
    GridBlock block, Index origin, Vector way, int axis, int steps
) noexcept nogil:
    return block.stencil_part(axis, along_axis(origin, axis) + <int>component(way, axis) * steps)
