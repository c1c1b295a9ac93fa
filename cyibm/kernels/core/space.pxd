# A routine that takes a pointer to `space` is compiled twice, for 2D and for 3D, so that its
# loops over the dimensions have a fixed length. The pointer itself is never read.

cdef struct Planar:
    char unused

cdef struct Spatial:
    char unused

ctypedef fused space:
    Planar
    Spatial


cdef inline int dimensions(space* _space) noexcept nogil:
    if space is Spatial:
        return 3
    else:
        return 2
