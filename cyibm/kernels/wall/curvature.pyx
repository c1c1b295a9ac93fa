"""The wall's curvature at each boundary point, by finite differences along the true surface."""

cimport cython
from libc.math cimport fabs, sqrt

from cyibm.kernels.core.arrays cimport zeroed
from cyibm.kernels.core.loops cimport Task, for_each
from cyibm.kernels.wall.ghost_points cimport points_of
from cyibm.kernels.geometry.surfaces cimport Hit
from cyibm.kernels.core.vector cimport (
    Vector,
    dot,
    length,
    load,
    minus,
    moved,
    scaled,
    store,
    tangents,
    unit,
)

# Distances along the wall, in cells.
cdef double NEAR = 0.8  # to the points whose normals are differenced
cdef double FAR = 2.4  # to the points that a circle is fitted through
cdef double FURTHEST = 10  # the same, on a very flat wall
cdef double TIGHTEST = 2  # the radius of curvature at which the curvature limiter reaches 0

# Angles, in radians, by which the normal turns over the distance NEAR.
cdef double SHARP_TURN = 0.5  # more than this is a corner
cdef double LONE_TURN = 0.1  # so is more than this, if the wall is straight on the other side
cdef double GENTLE_TURN = 0.04  # less than this may be due to facets, so a circle is fitted


@cython.final
cdef class WallShapes:
    """A `WallShape` for each of some ghost `points`.

    The shape operator is exact for circles, spheres and cylinders, of second order for other
    smooth shapes, and zero if `planar`. Where a faceted wall curves gently, the normal in `points`
    becomes that of the smooth wall.
    """

    def __init__(self, Scene scene, points, bint planar, int threads):
        cdef Py_ssize_t n, count = len(points)
        self.scene, self.ghosts, self.memory = scene, points_of(points), []
        self.rows = <WallShape*>zeroed(self.memory, count, sizeof(WallShape))
        if planar:
            for n in range(count):
                tangents(load(self.ghosts[n].normal), scene.block.ndim, self.rows[n].along)
                self.rows[n].curvature_limiter = 1
        else:
            for_each(<Task>self.measure, <void*>self, count, threads)

    cdef void measure(self, Py_ssize_t row) noexcept nogil:
        cdef GhostPoint* ghost = self.ghosts + row
        cdef WallShape* shape = self.rows + row
        cdef double cell = self.scene.block.widest(self.scene.block.index(ghost.node))
        shape.is_corner = ghost.copies > 1 or not curvature_at(self.scene, ghost, cell, shape)
        shape.curvature_limiter = curvature_limiter(shape, cell)


cdef double curvature_limiter(const WallShape* shape, double cell) noexcept nogil:
    """The factor max(1 - (2 h / R)^2, 0) on the normal gradients, with R the least radius.

    It is 1 to second order in h. Without it, the gradients would be extrapolated to ghosts nearly
    as deep as the radius, and a small body would feel a thrust.
    """
    cdef const double* s = &shape.curvature[0][0]
    cdef double mean = (s[0] + s[3]) / 2
    cdef double squares = (s[0] * s[0] + s[3] * s[3]) + (s[1] * s[1] + s[2] * s[2])
    cdef double greatest = fabs(mean) + sqrt(max(squares / 2 - mean * mean, 0.0))  # principal
    return max(1 - (TIGHTEST * (greatest * cell)) ** 2, 0.0)


cdef bint curvature_at(
    Scene scene, GhostPoint* ghost, double cell, WallShape* shape
) noexcept nogil:
    """Set the shape's axes and operator; false at a corner."""
    cdef Vector* along = shape.along
    cdef Vector turn, normal = load(ghost.normal), point = load(ghost.boundary_point)
    cdef Vector smooth = normal
    cdef Hit ahead, behind
    cdef double most, least, slope, curvature
    cdef double step = NEAR * cell
    cdef int t, placement
    tangents(normal, scene.block.ndim, along)
    for t in range(scene.block.ndim - 1):
        ahead = scene.nearest_seen(moved(point, along[t], step), &placement)
        behind = scene.nearest_seen(moved(point, along[t], -step), &placement)
        most, least = length(minus(ahead.normal, normal)), length(minus(behind.normal, normal))
        most, least = max(most, least), min(most, least)
        if most > SHARP_TURN or (most > LONE_TURN and least < 0.2 * most):
            return False
        turn = minus(ahead.normal, behind.normal)
        turn = scaled(turn, 1 / max(dot(minus(ahead.point, behind.point), along[t]), 0.5 * step))
        shape.curvature[0][t], shape.curvature[1][t] = dot(turn, along[0]), dot(turn, along[1])
        if most < GENTLE_TURN and gentle_arc(scene, ghost, cell, along[t], &slope, &curvature):
            shape.curvature[t][t] = curvature
            # The nearest point on the smooth wall lies a little along from that on the facet.
            smooth = moved(smooth, along[t], -slope / max(1 - curvature * ghost.depth, 0.5))
    smooth = unit(smooth)
    for t in range(scene.block.ndim - 1):
        along[t] = moved(along[t], smooth, -dot(along[t], smooth))
    store(smooth, ghost.normal)
    return True


cdef bint gentle_arc(
    Scene scene, const GhostPoint* ghost, double cell, Vector along, double* slope,
    double* curvature,
) noexcept nogil:
    """The slope and curvature of `arc`. A longer arc, which facets upset less, may serve."""
    cdef double wide_slope, wide_curvature
    if not arc(scene, ghost, along, FAR * cell, slope, curvature):
        return False
    cdef double turn = fabs(curvature[0]) * FAR * cell
    if not 1e-6 < turn < GENTLE_TURN:
        return True
    cdef double step = min(2 * GENTLE_TURN / turn * FAR, FURTHEST) * cell
    if (
        arc(scene, ghost, along, step, &wide_slope, &wide_curvature)
        and fabs(wide_curvature / curvature[0] - 1) < 0.25
        and fabs(wide_slope - slope[0]) < 0.1 * turn
    ):
        slope[0], curvature[0] = wide_slope, wide_curvature
    return True


cdef bint arc(
    Scene scene, const GhostPoint* ghost, Vector along, double step,
    double* slope, double* curvature,
) noexcept nogil:
    """The circle through the boundary point and two points further off; false past a corner.

    On a faceted wall the points are accurate to second order in the facet's length, and the
    normals only to first.
    """
    cdef Vector chord, normal = load(ghost.normal), point = load(ghost.boundary_point)
    cdef double[2] rise, run, drop
    cdef Hit hit
    cdef int side, placement
    for side in range(2):
        hit = scene.nearest_seen(moved(point, along, -step if side else step), &placement)
        if length(minus(hit.normal, normal)) > GENTLE_TURN * FAR / NEAR:
            return False
        chord = minus(hit.point, point)
        # rise = slope * run - curvature * chord^2 / 2, divided through by the run
        run[side] = max(-dot(chord, along) if side else dot(chord, along), 0.5 * step)
        rise[side], drop[side] = dot(chord, normal) / run[side], dot(chord, chord) / run[side] / 2
    curvature[0] = -(rise[0] + rise[1]) / (drop[0] + drop[1])
    slope[0] = ((rise[0] - rise[1]) + curvature[0] * (drop[0] - drop[1])) / 2
    return True
