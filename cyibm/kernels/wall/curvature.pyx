"""The wall's curvature at each boundary point, by finite differences along the true surface."""

import numpy as np

from cython.parallel cimport prange
from libc.math cimport fabs, sqrt

from cyibm.kernels.core.team cimport team_for
from cyibm.kernels.core.vector cimport (
    Vector,
    axes_of,
    dot,
    length,
    minus,
    moved,
    plus_outer,
    scaled,
    tangential,
    unit,
    zero_matrix,
)
from cyibm.kernels.geometry.scene cimport Scene
from cyibm.kernels.geometry.surfaces cimport Hit
from cyibm.kernels.wall.ghost_points cimport GhostPoint

from cyibm.kernels.core.layout import Layout
from cyibm.kernels.wall.ghost_points import GHOST_POINT

# Distances along the wall, in cells.
cdef double NEAR = 0.8  # to the points whose normals are differenced
cdef double FAR = 2.4  # to the points that a circle is fitted through
cdef double FURTHEST = 10  # the same, on a very flat wall
cdef double TIGHTEST = 2  # the radius of curvature at which the limiter reaches 0

# Angles, in radians, by which the normal turns over the distance NEAR.
cdef double SHARP_TURN = 0.5  # more than this is a corner
cdef double LONE_TURN = 0.1  # so is more than this, if the wall is straight on the other side
cdef double GENTLE_TURN = 0.04  # less than this may be due to facets, so a circle is fitted

cdef struct Arc:  # a circle through a boundary point, in the plane of its normal and a tangent
    bint is_found
    double slope, curvature

cdef WallShape _shape
WALL_SHAPE = Layout(<WallShape[:1]>&_shape)


def flat_shapes(Py_ssize_t count):
    shapes = np.zeros(count, WALL_SHAPE.dtype)
    shapes["limiter"] = 1
    return shapes


def find_shapes(Scene scene, points, int threads):
    """A copy of some ghost points with the smooth wall's normals, and a `WALL_SHAPE` for each.

    The shape operator is exact for circles, spheres and cylinders, and of second order for other
    smooth shapes.
    """
    cdef const GhostPoint[::1] ghosts = points
    cdef GhostPoint[::1] smooth = GHOST_POINT.empty(len(points))
    cdef WallShape[::1] shapes = WALL_SHAPE.empty(len(points))
    cdef Py_ssize_t n, count = len(points)
    for n in prange(count, nogil=True, schedule="guided", num_threads=team_for(count, threads)):
        smooth[n] = ghosts[n]
        shapes[n] = shape_at(scene, &ghosts[n], &smooth[n].normal)
    return smooth.base, shapes.base


cdef WallShape shape_at(Scene scene, const GhostPoint* ghost, Vector* smooth) noexcept nogil:
    """Unless it is a corner, this also sets the `smooth` normal."""
    if ghost.copies > 1:
        return WallShape(zero_matrix(), 0, True, True)
    cdef double cell = scene.block.widest(scene.block.index(ghost.node)), step = NEAR * cell
    cdef Matrix axes = axes_of(ghost.normal, scene.block.ndim), curvature = zero_matrix()
    cdef Vector tangent, turn, normal = ghost.normal
    cdef Hit ahead, behind
    cdef Arc arc
    cdef double most, least
    cdef int t, placement
    for t in range(scene.block.ndim - 1):
        tangent = axes.z if t else axes.y
        ahead = scene.nearest_seen(moved(ghost.boundary_point, tangent, step), &placement)
        behind = scene.nearest_seen(moved(ghost.boundary_point, tangent, -step), &placement)
        most, least = length(minus(ahead.normal, axes.x)), length(minus(behind.normal, axes.x))
        most, least = max(most, least), min(most, least)
        turn = tangential(minus(ahead.normal, behind.normal), axes.x)  # dn along the tangent
        if most > SHARP_TURN or (most > LONE_TURN and least < 0.2 * most):
            return WallShape(zero_matrix(), 0, True, dot(turn, tangent) > -LONE_TURN / 2)
        turn = scaled(turn, 1 / max(dot(minus(ahead.point, behind.point), tangent), 0.5 * step))
        if most < GENTLE_TURN:
            arc = gentle_arc(scene, ghost, tangent, cell)
            if arc.is_found:
                turn = moved(tangential(turn, tangent), tangent, arc.curvature)
                # The nearest point on the smooth wall lies a little along from that on the facet.
                normal = moved(
                    normal, tangent, -arc.slope / max(1 - arc.curvature * ghost.depth, 0.5)
                )
        curvature = plus_outer(curvature, turn, tangent)
    smooth[0] = unit(normal)
    return WallShape(curvature, limiter_of(curvature, cell), False, False)


cdef inline double limiter_of(Matrix s, double cell) noexcept nogil:
    """The factor max(1 - (2 h / R)^2, 0) on the normal gradients, with R the least radius.

    It is 1 to second order in h. Without it, the gradients would be extrapolated to ghosts nearly
    as deep as the radius, and a small body would feel a thrust.
    """
    cdef double mean = (s.x.x + s.y.y + s.z.z) / 2
    cdef double squares = dot(s.x, s.x) + dot(s.y, s.y) + dot(s.z, s.z)
    cdef double greatest = fabs(mean) + sqrt(max(squares / 2 - mean * mean, 0.0))  # principal
    return max(1 - (TIGHTEST * (greatest * cell)) ** 2, 0.0)


cdef Arc gentle_arc(
    Scene scene, const GhostPoint* ghost, Vector tangent, double cell
) noexcept nogil:
    """A longer arc, which facets upset less, serves if it agrees with the short one."""
    cdef Arc wide, arc = arc_through(scene, ghost, tangent, FAR * cell)
    cdef double reach, turn = fabs(arc.curvature) * FAR * cell
    if arc.is_found and 1e-6 < turn < GENTLE_TURN:
        reach = min(2 * GENTLE_TURN / turn * FAR, FURTHEST) * cell
        wide = arc_through(scene, ghost, tangent, reach)
        if (
            wide.is_found and fabs(wide.curvature / arc.curvature - 1) < 0.25
            and fabs(wide.slope - arc.slope) < 0.1 * turn
        ):
            return wide
    return arc


cdef Arc arc_through(
    Scene scene, const GhostPoint* ghost, Vector tangent, double step
) noexcept nogil:
    """The circle through the boundary point and two points further off; none past a corner.

    On a faceted wall the points are accurate to second order in the facet's length, and the
    normals only to first.
    """
    cdef double[2] rise, drop
    cdef double run, way
    cdef Vector chord
    cdef Hit hit
    cdef int side, placement
    for side in range(2):
        way = -1 if side else 1
        hit = scene.nearest_seen(moved(ghost.boundary_point, tangent, way * step), &placement)
        if length(minus(hit.normal, ghost.normal)) > GENTLE_TURN * FAR / NEAR:
            return Arc(False, 0, 0)
        # rise = slope * run - curvature * chord^2 / 2, divided through by the run
        chord = minus(hit.point, ghost.boundary_point)
        run = max(way * dot(chord, tangent), 0.5 * step)
        rise[side], drop[side] = dot(chord, ghost.normal) / run, dot(chord, chord) / run / 2
    cdef double curvature = -(rise[0] + rise[1]) / (drop[0] + drop[1])
    return Arc(True, ((rise[0] - rise[1]) + curvature * (drop[0] - drop[1])) / 2, curvature)
