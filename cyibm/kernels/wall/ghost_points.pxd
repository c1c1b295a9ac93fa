from cyibm.kernels.core.vector cimport Vector
from cyibm.kernels.geometry.scene cimport Scene
from cyibm.kernels.geometry.surfaces cimport Hit

# A ghost node G with its boundary point O = G + depth * normal, and its image point
# I = G + 2 * depth * normal. A fresh node lies in the gas, so its depth is negative, and it is
# its own image point.
cdef struct GhostPoint:
    Py_ssize_t node
    Vector boundary_point, normal
    double depth
    int placement  # which surface of the scene
    int copies  # how many consecutive rows share this node: several, if it is between walls


cdef Hit wall_between(Scene scene, Vector solid, Vector gas, int* placement) noexcept nogil


cdef inline bint is_first(const GhostPoint[::1] ghosts, Py_ssize_t row) noexcept nogil:
    """Of the rows that share its node."""
    return row == 0 or ghosts[row].node != ghosts[row - 1].node
