from cyibm.kernels.core.vector cimport (
    Vector,
    length,
    minus,
    moved,
    plus,
    transformed,
    transposed,
    unit,
    vector,
)

cdef struct Hit:  # the point of a surface that is nearest to some other point
    double distance  # negative inside the solid
    Vector point
    Vector normal  # unit, into the gas

cdef struct Placed:  # a surface at a position, turned by a rotation
    void* surface
    double radius  # if that is a ball; or else 0
    Vector origin
    Vector[3] axes  # the surface's x, y and z directions in the world
    Vector low, high  # in a scene, the box around the solid


cdef class Surface:
    cdef double ball_radius

    cdef Hit nearest(self, Vector point) noexcept nogil


cdef Hit hit_at(
    Vector query, Vector point, bint inside, Vector fallback, double tiny
) noexcept nogil


cdef inline void put(Placed* placed, Surface surface, Vector origin, const Vector* rows) noexcept:
    """`rows` are those of the rotation matrix. The surface is borrowed."""
    placed.surface, placed.radius, placed.origin = <void*>surface, surface.ball_radius, origin
    placed.axes[0] = vector(rows[0].x, rows[1].x, rows[2].x)
    placed.axes[1] = vector(rows[0].y, rows[1].y, rows[2].y)
    placed.axes[2] = vector(rows[0].z, rows[1].z, rows[2].z)


cdef inline Vector turned(const Placed* placed, Vector a) noexcept nogil:
    return transposed(&placed.axes[0], a)


cdef inline Hit nearest_on_ball(Vector centre, double radius, Vector point) noexcept nogil:
    cdef Vector offset = minus(point, centre), normal = unit(offset)
    return Hit(length(offset) - radius, moved(centre, normal, radius), normal)


cdef inline Hit nearest_placed(const Placed* placed, Vector point) noexcept nogil:
    if placed.radius > 0:  # particles are many, and turning them changes nothing
        return nearest_on_ball(placed.origin, placed.radius, point)
    cdef Hit hit = (<Surface>placed.surface).nearest(
        transformed(&placed.axes[0], minus(point, placed.origin))
    )
    hit.point = plus(placed.origin, turned(placed, hit.point))
    hit.normal = turned(placed, hit.normal)
    return hit
