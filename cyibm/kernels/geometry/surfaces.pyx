"""The analytic surfaces. Each finds its nearest point to a given one, without the GIL."""

import numpy as np

from libc.math cimport NAN, copysign, fabs, hypot

from cyibm.kernels.core.vector cimport (
    length,
    matrix_at,
    minus,
    row_at,
    scaled,
    set_row,
    unit,
    vector,
)

from cyibm.kernels.core.layout import Layout

cdef Placed _placed
PLACED = Layout(<Placed[:1]>&_placed)


cdef class Surface:
    """The surface of a solid, in the solid's own frame. Subclasses provide `nearest`."""

    cdef Hit nearest(self, Vector point) noexcept nogil:
        return Hit(NAN, point, point)

    def query(self, const double[:, ::1] points):
        """Signed distances, nearest points and normals for an [n, 3] array of points."""
        cdef Py_ssize_t n, count = points.shape[0]
        cdef double[::1] distance = np.empty(count)
        cdef double[:, ::1] nearest = np.empty((count, 3)), normal = np.empty((count, 3))
        cdef Hit hit
        with nogil:
            for n in range(count):
                hit = self.nearest(row_at(points, n))
                distance[n] = hit.distance
                set_row(nearest, n, hit.point)
                set_row(normal, n, hit.normal)
        return distance.base, nearest.base, normal.base


cdef Hit hit_at(
    Vector query, Vector point, bint inside, Vector fallback, double tiny
) noexcept nogil:
    """The hit at an edge or a corner, where the normal is the direction to the query."""
    cdef Vector offset = minus(query, point)
    cdef double distance = -length(offset) if inside else length(offset)
    return Hit(distance, point, scaled(offset, 1 / distance) if fabs(distance) > tiny else fallback)


cdef class Ball(Surface):
    """A sphere; in the plane z = 0, a circle."""

    def __init__(self, double radius):
        self.ball_radius = radius

    cdef Hit nearest(self, Vector point) noexcept nogil:
        return nearest_on_ball(vector(0, 0, 0), self.ball_radius, point)


cdef class Oval(Surface):
    """An ellipse with the given half-axes."""

    cdef double a, b

    def __init__(self, double a, double b):
        self.a, self.b = a, b

    cdef Hit nearest(self, Vector point) noexcept nogil:
        # The nearest point is (a u, b v), with u = a x / (s + a^2 - m^2), v likewise and m the
        # shorter half-axis, at the root s > 0 of u^2 + v^2 = 1. That function is convex and
        # falls, so Newton's method from below cannot overshoot.
        cdef double minor = min(self.a, self.b)
        cdef double ax = self.a * max(fabs(point.x), 1e-14 * minor)
        cdef double by = self.b * max(fabs(point.y), 1e-14 * minor)
        cdef double shift_x = self.a * self.a - minor * minor
        cdef double shift_y = self.b * self.b - minor * minor
        cdef double s = max(ax - shift_x, by - shift_y)
        cdef double u = 0, v = 0, excess
        cdef int _attempt
        for _attempt in range(200):
            u, v = ax / (s + shift_x), by / (s + shift_y)
            excess = u * u + v * v - 1
            if excess < 1e-15:
                break
            s += 0.5 * excess / (u * u / (s + shift_x) + v * v / (s + shift_y))
        u, v = copysign(u, point.x), copysign(v, point.y)
        cdef Vector nearest = vector(self.a * u, self.b * v, 0)
        return Hit(
            copysign(length(minus(point, nearest)), s - minor * minor),
            nearest,
            unit(vector(u / self.a, v / self.b, 0)),
        )


cdef class Extrusion(Surface):
    """A 2D surface drawn out along z, evenly about z = 0."""

    cdef Surface section
    cdef double half_depth

    def __init__(self, Surface section, double depth):
        self.section, self.half_depth = section, depth / 2

    cdef Hit nearest(self, Vector point) noexcept nogil:
        cdef Hit side = self.section.nearest(vector(point.x, point.y, 0))
        cdef double beyond = fabs(point.z) - self.half_depth
        cdef double cap = copysign(self.half_depth, point.z)
        if side.distance > 0 and beyond > 0:
            return hit_at(point, vector(side.point.x, side.point.y, cap), False, side.normal, 0)
        if beyond > side.distance:
            return Hit(beyond, vector(point.x, point.y, cap), vector(0, 0, copysign(1, cap)))
        side.point.z = point.z
        return side


cdef class Revolution(Surface):
    """A 2D surface that is symmetric about the x axis, turned about that axis."""

    cdef Surface section

    def __init__(self, Surface section):
        self.section = section

    cdef Hit nearest(self, Vector point) noexcept nogil:
        cdef double radius = hypot(point.y, point.z)
        cdef double y = point.y / radius if radius > 0 else 1
        cdef double z = point.z / radius if radius > 0 else 0
        cdef Hit hit = self.section.nearest(vector(point.x, radius, 0))
        hit.point = vector(hit.point.x, hit.point.y * y, hit.point.y * z)
        hit.normal = vector(hit.normal.x, hit.normal.y * y, hit.normal.y * z)
        return hit


cdef class Complement(Surface):
    """Solid wherever another surface has gas."""

    cdef Surface cavity

    def __init__(self, Surface cavity):
        self.cavity = cavity

    cdef Hit nearest(self, Vector point) noexcept nogil:
        cdef Hit hit = self.cavity.nearest(point)
        return Hit(-hit.distance, hit.point, scaled(hit.normal, -1))


cdef class Union(Surface):
    """Several surfaces at their places. Inside it, the nearest point may be a hidden one."""

    cdef list parts
    cdef Placed[::1] placed

    def __init__(self, list parts, const double[:, ::1] origins, const double[:, :, ::1] rotations):
        cdef Py_ssize_t n
        self.parts, self.placed = list(parts), PLACED.empty(len(parts))
        for n in range(len(parts)):
            self.placed[n] = placed_at(parts[n], row_at(origins, n), matrix_at(rotations, n))

    cdef Hit nearest(self, Vector point) noexcept nogil:
        cdef Hit hit, best = nearest_placed(&self.placed[0], point)
        cdef Py_ssize_t n
        for n in range(1, self.placed.shape[0]):
            hit = nearest_placed(&self.placed[n], point)
            if hit.distance < best.distance:
                best = hit
        return best
