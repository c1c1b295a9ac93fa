"""Finding the boundary point and the normal that belong to each ghost node."""

import numpy as np

from cython.parallel cimport prange
from libc.math cimport INFINITY

from cyibm.kernels.core.arrays cimport rows_of
from cyibm.kernels.core.block cimport FRESH, GAS, HALO
from cyibm.kernels.geometry.scene cimport Scene
from cyibm.kernels.geometry.surfaces cimport Hit
from cyibm.kernels.core.vector cimport dot, length, minus, moved, plus, scaled, store, unit

GHOST_POINT = np.dtype(
    [
        ("node", np.intp), ("boundary_point", float, 3), ("normal", float, 3), ("depth", float),
        ("placement", np.intc), ("copies", np.intc),
    ],
    align=True,
)


def find_ghost_points(Scene scene, kind, nodes, int threads):
    """The boundary points of some ghost or fresh nodes, as an array of `GHOST_POINT`.

    A node midway between two walls, on a wedge's axis say, has no single nearest point. It gets
    several rows: the nearest point after a tiny nudge towards each corner of its cell. So no wall
    is favoured.
    """
    cdef const unsigned char* kinds = <unsigned char*>rows_of(kind, 1)
    cdef const Py_ssize_t* listed = <Py_ssize_t*>rows_of(nodes, sizeof(Py_ssize_t))
    cdef Py_ssize_t n, rows = 0, count = len(nodes)
    found = np.empty(count, GHOST_POINT)
    cdef GhostPoint* ghosts = points_of(found)
    for n in prange(count, nogil=True, schedule="guided", num_threads=threads):
        ghosts[n].node = listed[n]
        reflect_once(scene, kinds, ghosts + n)
        rows += ghosts[n].copies
    if rows == count:
        return found

    found = found.repeat(found["copies"])
    ghosts = points_of(found)
    for n in prange(rows, nogil=True, schedule="guided", num_threads=threads):
        if ghosts[n].copies > 1 and is_first(ghosts, n):
            reflect_each_way(scene, kinds, ghosts + n)
    return found


cdef void reflect_once(Scene scene, const unsigned char* kind, GhostPoint* ghost) noexcept nogil:
    """Fill in a row, and set `copies` above 1 if opposite nudges find different walls."""
    cdef int corners = 1 << scene.block.ndim
    cdef Hit one = nudged_hit(scene, kind, ghost, 0)
    cdef int placement = ghost.placement
    cdef Hit other = scene.nearest(nudged(scene.block, ghost, corners - 1), &ghost.placement)
    if not is_alike(scene.block, one, other):  # if alike, it is known to touch gas too
        other = nudged_hit(scene, kind, ghost, corners - 1)
    cdef bint agree = dot(one.normal, other.normal) > 1 - 1e-9 and placement == ghost.placement
    ghost.copies = 1 if agree else corners
    one.point = scaled(plus(one.point, other.point), 0.5)
    one.normal = unit(plus(one.normal, other.normal))
    place(scene.block, kind, ghost, one)


cdef void reflect_each_way(
    Scene scene, const unsigned char* kind, GhostPoint* ghosts
) noexcept nogil:
    cdef int corner
    for corner in range(ghosts.copies):
        place(
            scene.block, kind, ghosts + corner, nudged_hit(scene, kind, ghosts + corner, corner)
        )


cdef void place(
    GridBlock block, const unsigned char* kind, GhostPoint* ghost, Hit hit
) noexcept nogil:
    cdef Index index = block.index(ghost.node)
    cdef Vector position = block.position(index.i, index.j, index.k)
    cdef double depth = dot(minus(hit.point, position), hit.normal)
    if kind[ghost.node] == FRESH:
        ghost.depth = min(depth, -1e-12 * block.finest)
    else:
        ghost.depth = max(depth, 0.0)
    store(moved(position, hit.normal, ghost.depth), ghost.boundary_point)
    store(hit.normal, ghost.normal)
    ghost.placement = max(ghost.placement, 0)


cdef inline bint is_alike(GridBlock block, Hit one, Hit other) noexcept nogil:
    cdef Vector gap = minus(one.point, other.point)
    return dot(gap, gap) < 1e-10 * block.finest**2 and dot(one.normal, other.normal) > 1 - 1e-9


cdef Vector nudged(GridBlock block, const GhostPoint* ghost, int corner) noexcept nogil:
    """The node, moved a tiny way towards a corner. Unequal steps break diagonal ties too."""
    cdef Index index = block.index(ghost.node)
    cdef Vector way = outward(block, index)
    return block.position(
        index.i + way.x * (-1e-6 if corner & 1 else 1e-6),
        index.j + way.y * (-0.7e-6 if corner & 2 else 0.7e-6),
        index.k + way.z * (-0.4e-6 if corner & 4 else 0.4e-6) * (block.ndim == 3),
    )


cdef Hit nudged_hit(
    Scene scene, const unsigned char* kind, GhostPoint* ghost, int corner
) noexcept nogil:
    """The nearest wall that touches gas, seen from just beside the node."""
    cdef Vector point = nudged(scene.block, ghost, corner)
    cdef Hit hit = scene.nearest(point, &ghost.placement)
    cdef Vector off_wall = moved(hit.point, hit.normal, 1e-4 * scene.block.finest)
    if scene.in_domain(off_wall, True) and not scene.in_solid(off_wall, -1, scene.count):
        return hit
    # That wall is inside another body, or lies past the domain's edge.
    cdef Vector gas = nearest_gas(scene.block, kind, scene.block.index(ghost.node), point)
    return wall_between(scene, point, gas, &ghost.placement)


cdef Vector nearest_gas(
    GridBlock block, const unsigned char* kind, Index index, Vector point
) noexcept nogil:
    cdef Vector position, best = point
    cdef double least = INFINITY
    cdef Py_ssize_t node
    cdef int i, j, k
    for k in range(index.k - block.halo[2], index.k + block.halo[2] + 1):
        for j in range(index.j - HALO, index.j + HALO + 1):
            for i in range(index.i - HALO, index.i + HALO + 1):
                node = block.interior_node(i, j, k)
                if node >= 0 and kind[node] == GAS:
                    position = block.position(i, j, k)
                    if length(minus(position, point)) < least:
                        least, best = length(minus(position, point)), position
    return best


cdef Hit wall_between(Scene scene, Vector solid, Vector gas, int* placement) noexcept nogil:
    """Where the line from a point in the solid to a point in the gas meets the wall."""
    cdef Vector middle
    cdef int _halving
    for _halving in range(12):
        middle = scaled(plus(solid, gas), 0.5)
        if scene.nearest_seen(middle, placement).distance > 0:
            gas = middle
        else:
            solid = middle
    return scene.nearest(gas, placement)
