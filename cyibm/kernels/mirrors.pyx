"""Finding the boundary point and the normal that belong to each ghost node."""

import numpy as np

from cython.parallel cimport prange
from libc.math cimport INFINITY

from cyibm.kernels.lattice cimport FRESH, GAS, HALO
from cyibm.kernels.scene cimport Scene
from cyibm.kernels.surfaces cimport Hit
from cyibm.kernels.vector cimport dot, length, minus, moved, plus, scaled, store, unit

MIRROR = np.dtype(
    [
        ("node", np.intp), ("point", float, 3), ("normal", float, 3), ("depth", float),
        ("placement", np.intc), ("copies", np.intc),
    ],
    align=True,
)


def find_mirrors(Scene scene, const unsigned char[::1] kind, nodes, int threads):
    """The mirrors of ghost or fresh nodes, in their order, as an array of `MIRROR`.

    A node midway between walls, on a wedge's axis say, has no one nearest point. It gets a mirror
    for a small nudge towards each corner of its cell, so that no wall is favoured.
    """
    mirrors = np.zeros(len(nodes), MIRROR)
    mirrors["node"] = nodes
    cdef Mirror[::1] view = mirrors
    cdef Py_ssize_t n
    for n in prange(view.shape[0], nogil=True, schedule="guided", num_threads=threads):
        reflect_once(scene, &kind[0], &view[n])

    view = np.repeat(mirrors, mirrors["copies"])
    cdef Py_ssize_t[::1] first = np.cumsum(mirrors["copies"], dtype=np.intp) - mirrors["copies"]
    for n in prange(first.shape[0], nogil=True, schedule="guided", num_threads=threads):
        if view[first[n]].copies > 1:
            reflect_each_way(scene, &kind[0], &view[first[n]])
    return view.base


cdef void reflect_once(Scene scene, const unsigned char* kind, Mirror* mirror) noexcept nogil:
    """Fill in a mirror, and set `copies` above 1 if opposite nudges find different walls."""
    cdef int corners = 1 << scene.lattice.ndim
    cdef Hit one = nudged_hit(scene, kind, mirror, 0)
    cdef int placement = mirror.placement
    cdef Hit other = scene.nearest(nudged(scene.lattice, mirror, corners - 1), &mirror.placement)
    if not is_alike(scene.lattice, one, other):  # otherwise it touches gas as well
        other = nudged_hit(scene, kind, mirror, corners - 1)
    cdef bint agree = dot(one.normal, other.normal) > 1 - 1e-9 and placement == mirror.placement
    mirror.copies = 1 if agree else corners
    one.point = scaled(plus(one.point, other.point), 0.5)
    one.normal = unit(plus(one.normal, other.normal))
    place(scene.lattice, kind, mirror, one)


cdef void reflect_each_way(Scene scene, const unsigned char* kind, Mirror* mirrors) noexcept nogil:
    cdef int corner
    for corner in range(mirrors.copies):
        place(
            scene.lattice, kind, mirrors + corner, nudged_hit(scene, kind, mirrors + corner, corner)
        )


cdef void place(Lattice lattice, const unsigned char* kind, Mirror* mirror, Hit hit) noexcept nogil:
    cdef Index index = lattice.index(mirror.node)
    cdef Vector ghost = lattice.position(index.i, index.j, index.k)
    cdef double depth = dot(minus(hit.point, ghost), hit.normal)
    if kind[mirror.node] == FRESH:
        mirror.depth = min(depth, -1e-12 * lattice.finest)
    else:
        mirror.depth = max(depth, 0.0)
    store(moved(ghost, hit.normal, mirror.depth), mirror.point)
    store(hit.normal, mirror.normal)


cdef inline bint is_alike(Lattice lattice, Hit one, Hit other) noexcept nogil:
    cdef Vector gap = minus(one.point, other.point)
    return dot(gap, gap) < 1e-10 * lattice.finest**2 and dot(one.normal, other.normal) > 1 - 1e-9


cdef Vector nudged(Lattice lattice, const Mirror* mirror, int corner) noexcept nogil:
    """By unequal steps, so that the nudge does not lie in a diagonal plane of symmetry."""
    cdef Index index = lattice.index(mirror.node)
    cdef Vector way = outward(lattice, index)
    return lattice.position(
        index.i + way.x * (-1e-6 if corner & 1 else 1e-6),
        index.j + way.y * (-0.7e-6 if corner & 2 else 0.7e-6),
        index.k + way.z * (-0.4e-6 if corner & 4 else 0.4e-6) * (lattice.ndim == 3),
    )


cdef Hit nudged_hit(
    Scene scene, const unsigned char* kind, Mirror* mirror, int corner
) noexcept nogil:
    """The nearest wall that touches gas, seen from just beside the node."""
    cdef Vector point = nudged(scene.lattice, mirror, corner)
    cdef Hit hit = scene.nearest(point, &mirror.placement)
    cdef Vector off_wall = moved(hit.point, hit.normal, 1e-4 * scene.lattice.finest)
    if scene.in_domain(off_wall, True) and not scene.in_solid(off_wall, -1, scene.count):
        return hit
    # That wall is buried in another body or lies past the domain's edge.
    cdef Vector gas = nearest_gas(scene.lattice, kind, scene.lattice.index(mirror.node), point)
    return wall_between(scene, point, gas, &mirror.placement)


cdef Vector nearest_gas(
    Lattice lattice, const unsigned char* kind, Index index, Vector point
) noexcept nogil:
    cdef Vector position, best = point
    cdef double least = INFINITY
    cdef Py_ssize_t node
    cdef int i, j, k
    for k in range(index.k - lattice.halo[2], index.k + lattice.halo[2] + 1):
        for j in range(index.j - HALO, index.j + HALO + 1):
            for i in range(index.i - HALO, index.i + HALO + 1):
                node = lattice.interior_node(i, j, k)
                if node >= 0 and kind[node] == GAS:
                    position = lattice.position(i, j, k)
                    if length(minus(position, point)) < least:
                        least, best = length(minus(position, point)), position
    return best


cdef Hit wall_between(Scene scene, Vector solid, Vector gas, int* placement) noexcept nogil:
    cdef Vector middle
    cdef int _halving
    for _halving in range(12):
        middle = scaled(plus(solid, gas), 0.5)
        if scene.nearest(middle, placement).distance > 0:
            gas = middle
        else:
            solid = middle
    return scene.nearest(gas, placement)
