"""Finding the boundary point and the normal that belong to each ghost node."""

import numpy as np

cimport cython
from libc.math cimport INFINITY

from cyibm.kernels.core.arrays cimport new_array, rows_of
from cyibm.kernels.core.block cimport FRESH, GAS, HALO
from cyibm.kernels.core.loops cimport Task, for_each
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
    cdef Reflecting job = Reflecting.__new__(Reflecting)
    cdef Py_ssize_t n, rows = 0, count = len(nodes)
    found = new_array(GHOST_POINT, count)
    job.scene, job.block, job.kind = scene, scene.block, <unsigned char*>rows_of(kind, 1)
    job.nodes, job.ghosts = <Py_ssize_t*>rows_of(nodes, sizeof(Py_ssize_t)), points_of(found)
    for_each(<Task>job.reflect_once, <void*>job, count, threads)
    for n in range(count):
        rows += job.ghosts[n].copies
    if rows > count:
        found = found.repeat(found["copies"])
        job.ghosts = points_of(found)
        for_each(<Task>job.reflect_each_way, <void*>job, rows, threads)
    return found


@cython.final
cdef class Reflecting:
    cdef Scene scene
    cdef GridBlock block
    cdef const unsigned char* kind
    cdef const Py_ssize_t* nodes
    cdef GhostPoint* ghosts

    cdef void reflect_once(self, Py_ssize_t row) noexcept nogil:
        """Fill in a row, and set `copies` above 1 if opposite nudges find different walls."""
        cdef GhostPoint* ghost = self.ghosts + row
        cdef Index index = self.block.index(self.nodes[row])
        cdef int placement, corners = 1 << self.block.ndim
        cdef Vector point = nudged(self.block, index, 0)
        cdef Vector opposite = nudged(self.block, index, corners - 1)
        cdef Hit one = self.wet_hit(index, point, &placement)
        cdef Hit other = self.scene.nearest(opposite, &ghost.placement)
        if not is_alike(self.block, one, other):  # if alike, it is known to touch gas too
            other = self.wet_hit(index, opposite, &ghost.placement)
        cdef bint agree = dot(one.normal, other.normal) > 1 - 1e-9 and placement == ghost.placement
        ghost.node, ghost.copies = self.nodes[row], 1 if agree else corners
        one.point = scaled(plus(one.point, other.point), 0.5)
        one.normal = unit(plus(one.normal, other.normal))
        self.place(ghost, index, one)

    cdef void reflect_each_way(self, Py_ssize_t row) noexcept nogil:
        cdef GhostPoint* ghosts = self.ghosts + row
        if ghosts.copies == 1 or not is_first(self.ghosts, row):
            return
        cdef Index index = self.block.index(ghosts.node)
        cdef Hit hit
        cdef int corner
        for corner in range(ghosts.copies):
            hit = self.wet_hit(index, nudged(self.block, index, corner), &ghosts[corner].placement)
            self.place(ghosts + corner, index, hit)

    cdef inline void place(self, GhostPoint* ghost, Index index, Hit hit) noexcept nogil:
        cdef Vector position = self.block.place(index)
        cdef double depth = dot(minus(hit.point, position), hit.normal)
        if self.kind[ghost.node] == FRESH:
            ghost.depth = min(depth, -1e-12 * self.block.finest)
        else:
            ghost.depth = max(depth, 0.0)
        store(moved(position, hit.normal, ghost.depth), ghost.boundary_point)
        store(hit.normal, ghost.normal)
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
        cdef Vector gas = nearest_gas(self.block, self.kind, index, point)
        return wall_between(self.scene, point, gas, placement)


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
