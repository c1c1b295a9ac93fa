"""Finding the boundary point and the normal that belong to each ghost node."""

import numpy as np

cimport cython
from cython.parallel cimport prange
from libc.math cimport INFINITY

from cyibm.kernels.core.block cimport FRESH, GAS, HALO, GridBlock, Index
from cyibm.kernels.core.team cimport team_for
from cyibm.kernels.core.vector cimport dot, length, minus, moved, plus, scaled, unit
from cyibm.kernels.wall.lines cimport outward

from cyibm.kernels.core.layout import Layout

cdef GhostPoint _ghost
GHOST_POINT = Layout(<GhostPoint[:1]>&_ghost)


def find_ghost_points(Scene scene, kind, const Py_ssize_t[::1] nodes, int threads):
    """The boundary points of some ghost or fresh nodes, as an array of `GHOST_POINT`.

    A node midway between two walls, on a wedge's axis say, has no single nearest point. It gets
    several rows: the nearest point after a tiny nudge towards each corner of its cell. So no wall
    is favoured.
    """
    cdef Mirror mirror = Mirror(scene, kind)
    cdef GhostPoint[::1] ghosts = GHOST_POINT.empty(nodes.shape[0])
    cdef Py_ssize_t n, rows = 0
    cdef int corner, team = team_for(nodes.shape[0], threads)
    for n in prange(nodes.shape[0], nogil=True, schedule="guided", num_threads=team):
        ghosts[n] = mirror.reflect(nodes[n])
        rows += ghosts[n].copies
    if rows == nodes.shape[0]:
        return ghosts.base
    once = np.frombuffer(ghosts.base, GHOST_POINT.dtype)
    ghosts = once.repeat(once["copies"])
    for n in prange(rows, nogil=True, schedule="guided", num_threads=team):
        if ghosts[n].copies > 1 and is_first(ghosts, n):
            for corner in range(ghosts[n].copies):
                mirror.reflect_towards(corner, &ghosts[n + corner])
    return ghosts.base


@cython.final
cdef class Mirror:
    cdef Scene scene
    cdef GridBlock block
    cdef const unsigned char[::1] kind

    def __init__(self, Scene scene, kind):
        scene.block.require_nodes(len(kind))
        self.scene, self.block, self.kind = scene, scene.block, kind

    cdef GhostPoint reflect(self, Py_ssize_t node) noexcept nogil:
        """Its `copies` are more than 1 if opposite nudges find different walls."""
        cdef GhostPoint ghost
        cdef Index index = self.block.index(node)
        cdef int placement, corners = 1 << self.block.ndim
        cdef Vector opposite = nudged(self.block, index, corners - 1)
        cdef Hit one = self.wet_hit(index, nudged(self.block, index, 0), &placement)
        cdef Hit other = self.scene.nearest(opposite, &ghost.placement)
        if not is_alike(self.block, one, other):  # if alike, it is known to touch gas too
            other = self.wet_hit(index, opposite, &ghost.placement)
        cdef bint agree = dot(one.normal, other.normal) > 1 - 1e-9 and placement == ghost.placement
        ghost.node, ghost.copies = node, 1 if agree else corners
        one.point = scaled(plus(one.point, other.point), 0.5)
        one.normal = unit(plus(one.normal, other.normal))
        self.place(&ghost, index, one)
        return ghost

    cdef void reflect_towards(self, int corner, GhostPoint* ghost) noexcept nogil:
        cdef Index index = self.block.index(ghost.node)
        cdef Hit hit = self.wet_hit(index, nudged(self.block, index, corner), &ghost.placement)
        self.place(ghost, index, hit)

    cdef inline void place(self, GhostPoint* ghost, Index index, Hit hit) noexcept nogil:
        cdef Vector position = self.block.place(index)
        cdef double depth = dot(minus(hit.point, position), hit.normal)
        if self.kind[ghost.node] == FRESH:
            ghost.depth = min(depth, -1e-12 * self.block.finest)
        else:
            ghost.depth = max(depth, 0.0)
        ghost.boundary_point, ghost.normal = moved(position, hit.normal, ghost.depth), hit.normal
        ghost.placement = max(ghost.placement, 0)

    cdef Hit wet_hit(self, Index index, Vector point, int* placement) noexcept nogil:
        """The nearest wall that touches gas, seen from a point just beside a node."""
        cdef Hit hit = self.scene.nearest(point, placement)
        cdef Vector off_wall = moved(hit.point, hit.normal, 1e-4 * self.block.finest)
        if self.scene.in_domain(off_wall, True) and not self.scene.in_solid(
            off_wall, -1, self.scene.count
        ):
            return hit
        # That wall is inside another body, or lies past the domain's edge.
        return wall_between(self.scene, point, self.nearest_gas(index, point), placement)

    cdef Vector nearest_gas(self, Index index, Vector point) noexcept nogil:
        cdef Vector position, best = point
        cdef double least = INFINITY
        cdef Py_ssize_t node
        cdef int i, j, k
        for k in range(index.k - self.block.halo[2], index.k + self.block.halo[2] + 1):
            for j in range(index.j - HALO, index.j + HALO + 1):
                for i in range(index.i - HALO, index.i + HALO + 1):
                    node = self.block.interior_node(i, j, k)
                    if node >= 0 and self.kind[node] == GAS:
                        position = self.block.position(i, j, k)
                        if length(minus(position, point)) < least:
                            least, best = length(minus(position, point)), position
        return best


cdef inline bint is_alike(GridBlock block, Hit one, Hit other) noexcept nogil:
    cdef Vector gap = minus(one.point, other.point)
    return dot(gap, gap) < 1e-10 * block.finest**2 and dot(one.normal, other.normal) > 1 - 1e-9


cdef inline Vector nudged(GridBlock block, Index index, int corner) noexcept nogil:
    """The node, moved a tiny way towards a corner. Unequal steps break diagonal ties too."""
    cdef Vector way = outward(block, index)
    return block.position(
        index.i + way.x * (-1e-6 if corner & 1 else 1e-6),
        index.j + way.y * (-0.7e-6 if corner & 2 else 0.7e-6),
        index.k + way.z * (-0.4e-6 if corner & 4 else 0.4e-6) * (block.ndim == 3),
    )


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
