from cyibm.kernels.lattice cimport Index, Lattice
from cyibm.kernels.scene cimport Scene
from cyibm.kernels.surfaces cimport Hit
from cyibm.kernels.vector cimport Vector, vector

# One reflection of a ghost node G in the wall: the boundary point is O = G + depth * normal,
# and the image point I = G + 2 * depth * normal. A fresh node lies in the gas, so its depth
# is negative, and it is its own image point.
cdef struct Mirror:
    Py_ssize_t node
    double[3] point
    double[3] normal
    double depth
    int placement  # which surface of the scene
    int copies  # how many consecutive mirrors share this node


cdef Hit wall_between(Scene scene, Vector solid, Vector gas, int* placement) noexcept nogil


cdef inline int half_of(Lattice lattice, int axis, int i) noexcept nogil:
    i += lattice.start[axis]
    if lattice.repeats[axis]:
        i = (i % lattice.whole[axis] + lattice.whole[axis]) % lattice.whole[axis]
    return 1 if 2 * i >= lattice.whole[axis] - 1 else -1


cdef inline Vector outward(Lattice lattice, Index index) noexcept nogil:
    """+1 or -1 per axis, away from the domain's centre.

    Work done in this direction is mirrored on the far side, which keeps symmetric flows
    symmetric to the last bit.
    """
    return vector(
        half_of(lattice, 0, index.i), half_of(lattice, 1, index.j), half_of(lattice, 2, index.k)
    )
