from cyibm.kernels.core.vector cimport Vector, dot, minus, moved, plus, scaled, vector

cdef struct Hit:  # the point of a surface that is nearest to some other point
    double distance  # negative inside the solid
    Vector point
    Vector normal  # unit, into the gas

cdef struct Placed:  # a surface at a position, turned by a rotation
    void* surface
    Vector origin
    Vector[3] axes  # the surface's x, y and z directions in the world
    Vector low, high  # in a scene, the box around the solid


cdef class Surface:
    cdef Hit nearest(self, Vector point) noexcept nogil


cdef Hit hit_at(
    Vector query, Vector point, bint inside, Vector fallback, double tiny
) noexcept nogil

cdef Placed* placed_surfaces(
    list surfaces, const double[:, ::1] origins, const double[:, :, ::1] rotations
) except NULL


cdef inline Vector turned(const Placed* placed, Vector a) noexcept nogil:
    return moved(moved(scaled(placed.axes[0], a.x), placed.axes[1], a.y), placed.axes[2], a.z)


cdef inline Hit nearest_placed(const Placed* placed, Vector point) noexcept nogil:
    cdef Vector offset = minus(point, placed.origin)
    cdef Hit hit = (<Surface>placed.surface).nearest(vector(
        dot(offset, placed.axes[0]), dot(offset, placed.axes[1]), dot(offset, placed.axes[2])
    ))
    hit.point = plus(placed.origin, turned(placed, hit.point))
    hit.normal = turned(placed, hit.normal)
    return hit
