"""How the wall bends at each boundary point, from the shape's own answers just beside it."""

import numpy as np

from cython.parallel cimport prange
from libc.math cimport fabs, sqrt

from cyibm.kernels.mirrors cimport Mirror
from cyibm.kernels.scene cimport Scene
from cyibm.kernels.surfaces cimport Hit
from cyibm.kernels.vector cimport (
    Vector,
    component,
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

cdef double NEAR = 0.8  # in cells
cdef double FAR = 2.4
cdef double FURTHEST = 10
cdef double TIGHTEST = 2  # the radius at which a bend is not resolved at all

# The normal's turn over NEAR, in radians. A corner passes the first, or passes the second while
# the surface runs straight on the other side. Below the third, facets would drown the bend.
cdef double SHARP_TURN = 0.5
cdef double LONE_TURN = 0.1
cdef double GENTLE_TURN = 0.04


def curvatures(Scene scene, Mirror[::1] mirrors, int threads):
    """The shape operator dn/dx at each boundary point, [n, 3, 3], and which lie at corners.

    It is exact for circles, spheres and cylinders, and of second order for other smooth shapes.
    Where a faceted wall bends gently, the mirror's normal becomes that of the smooth wall.
    """
    cdef double[:, :, ::1] bends = np.zeros((mirrors.shape[0], 3, 3))
    cdef unsigned char[::1] at_corner = np.empty(mirrors.shape[0], np.uint8)
    cdef Py_ssize_t n
    for n in prange(mirrors.shape[0], nogil=True, schedule="guided", num_threads=threads):
        at_corner[n] = mirrors[n].copies > 1 or not bend(scene, &mirrors[n], &bends[n, 0, 0])
    return bends.base, at_corner.base


def resolved_shares(const double[:, :, ::1] bends, double cell):
    """How much of the normal gradients each bend gets: all of them, to second order in the cell.

    Taken in full across ghosts nearly as deep as the radius, they would give a small body thrust.
    """
    cdef double[::1] shares = np.empty(bends.shape[0])
    cdef double mean, squares, greatest
    cdef Py_ssize_t n, axis
    for n in range(bends.shape[0]):
        mean = squares = 0
        for axis in range(3):
            mean += bends[n, axis, axis] / 2
            squares += dot(load(&bends[n, axis, 0]), load(&bends[n, axis, 0]))
        greatest = fabs(mean) + sqrt(max(squares / 2 - mean * mean, 0.0))  # principal curvature
        shares[n] = max(1 - (TIGHTEST * cell * greatest) ** 2, 0.0)
    return shares.base


cdef bint bend(Scene scene, Mirror* mirror, double* rows) noexcept nogil:
    """Add the shape operator to `rows`; false at a corner."""
    cdef Vector[2] along
    cdef Vector turn, normal = load(mirror.normal), point = load(mirror.point), smooth = normal
    cdef Hit ahead, behind
    cdef double most, least, slope, curvature, step = NEAR * scene.lattice.coarsest
    cdef int t, axis
    tangents(normal, scene.lattice.ndim, along)
    for t in range(scene.lattice.ndim - 1):
        ahead = scene.nearest_on(mirror.placement, moved(point, along[t], step))
        behind = scene.nearest_on(mirror.placement, moved(point, along[t], -step))
        most, least = length(minus(ahead.normal, normal)), length(minus(behind.normal, normal))
        most, least = max(most, least), min(most, least)
        if most > SHARP_TURN or (most > LONE_TURN and least < 0.2 * most):
            return False
        turn = minus(ahead.normal, behind.normal)
        turn = moved(turn, normal, -dot(turn, normal))
        turn = scaled(turn, 1 / max(dot(minus(ahead.point, behind.point), along[t]), 0.5 * step))
        if most < GENTLE_TURN and gentle_arc(scene, mirror, along[t], &slope, &curvature):
            turn = moved(turn, along[t], curvature - dot(turn, along[t]))
            # The ghost's foot on the smooth wall is not quite its foot on the facet.
            smooth = moved(smooth, along[t], -slope / max(1 - curvature * mirror.depth, 0.5))
        for axis in range(3):
            store(moved(load(rows + 3 * axis), along[t], component(turn, axis)), rows + 3 * axis)
    store(unit(smooth), mirror.normal)
    return True


cdef bint gentle_arc(
    Scene scene, const Mirror* mirror, Vector along, double* slope, double* curvature
) noexcept nogil:
    """The wall's arc; a longer one, which feels facets less, if the two agree."""
    cdef double wide_slope, wide_curvature, cell = scene.lattice.coarsest
    if not arc(scene, mirror, along, FAR * cell, slope, curvature):
        return False
    cdef double turn = fabs(curvature[0]) * FAR * cell
    if not 1e-6 < turn < GENTLE_TURN:
        return True
    cdef double step = min(2 * GENTLE_TURN / turn * FAR, FURTHEST) * cell
    if (
        arc(scene, mirror, along, step, &wide_slope, &wide_curvature)
        and fabs(wide_curvature / curvature[0] - 1) < 0.25
        and fabs(wide_slope - slope[0]) < 0.1 * turn
    ):
        slope[0], curvature[0] = wide_slope, wide_curvature
    return True


cdef bint arc(
    Scene scene, const Mirror* mirror, Vector along, double step, double* slope, double* curvature
) noexcept nogil:
    """The circle through the boundary point and two points further off; false past a corner.

    Facets put points off the smooth wall by far less than they turn its normals.
    """
    cdef Vector chord, normal = load(mirror.normal), point = load(mirror.point)
    cdef double[2] rise, run, drop
    cdef Hit hit
    cdef int side
    for side in range(2):
        hit = scene.nearest_on(mirror.placement, moved(point, along, -step if side else step))
        if length(minus(hit.normal, normal)) > GENTLE_TURN * FAR / NEAR:
            return False
        chord = minus(hit.point, point)
        # rise = slope * run - curvature * chord^2 / 2, divided through by the run
        run[side] = max(-dot(chord, along) if side else dot(chord, along), 0.5 * step)
        rise[side], drop[side] = dot(chord, normal) / run[side], dot(chord, chord) / run[side] / 2
    curvature[0] = -(rise[0] + rise[1]) / (drop[0] + drop[1])
    slope[0] = ((rise[0] - rise[1]) + curvature[0] * (drop[0] - drop[1])) / 2
    return True
