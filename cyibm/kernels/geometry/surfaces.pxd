from cyibm.kernels.core.vector cimport (
    Matrix,
    Vector,
    length,
    minus,
    moved,
    plus,
    transformed,
    transpose,
    transposed,
    unit,
)

cdef struct Hit:  # the point of a surface that is nearest to some other point
    double distance  # negative inside the solid
    Vector point
    Vector normal  # unit, into the gas

cdef struct Placed:  # a surface at a position, turned by a rotation
    # First, since Cython's check of a buffer's layout cannot enter two structs at once later.
    Matrix axes  # the surface's x, y and z directions in the world
    size_t surface  # its address; whoever places it keeps it alive
    double radius  # if that is a ball; or else 0
    Vector origin
    Vector low, high  # in a scene, the box around the solid


cdef class Surface:
    cdef double ball_radius

    cdef Hit nearest(self, Vector point) noexcept nogil


cdef Hit hit_at(
    Vector query, Vector point, bint inside, Vector fallback, double tiny
) noexcept nogil


cdef inline Placed placed_at(Surface surface, Vector origin, Matrix rotation) noexcept:
    cdef size_t address = <size_t><void*>surface
    return Placed(transpose(rotation), address, surface.ball_radius, origin, origin, origin)


cdef inline Vector turned(const Placed* placed, Vector a) noexcept nogil:
    return transposed(placed.axes, a)


cdef inline Hit nearest_on_ball(Vector centre, double radius, Vector point) noexcept nogil:
    cdef Vector offset = minus(point, centre), normal = unit(offset)
    return Hit(length(offset) - radius, moved(centre, normal, radius), normal)


cdef inline Hit nearest_placed(const Placed* placed, Vector point) noexcept nogil:
    if placed.radius > 0:  # particles are many, and turning them changes nothing
        return nearest_on_ball(placed.origin, placed.radius, point)
    cdef Hit hit = (<Surface><void*>placed.surface).nearest(
        transformed(placed.axes, minus(point, placed.origin))
    )
    hit.point = plus(placed.origin, turned(placed, hit.point))
    hit.normal = turned(placed, hit.normal)
    return hit
