"""Giving each side of a thin part, or of a sharp corner, ghosts of its own.

A flux stencil that enters the solid reads up to three nodes there. Where the part is thin, those
nodes mirror the far wall, or are the gas beyond it. Such a stencil gets *private* mirrors, which
reflect in the wall that it crossed, and its faces get patches that put them in place.

A sharp tip runs on between gas nodes after its last solid one. Stencils that cross such a *sliver*
are treated alike, and the face that it cuts gets one flux for each side.
"""

import numpy as np

from libc.math cimport fabs

from cyibm.kernels.lattice cimport GAS, HALO, Index, Lattice
from cyibm.kernels.mirrors cimport Mirror, wall_between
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
    plus,
    store,
    unit,
)

cdef double SAME_WALL = 0.5  # the cosine between normals, above which two points share a wall
cdef double GRAZING = 0.5  # the sine of a stencil's angle to a wall, below which it runs along it

cdef int LONGEST_SLIVER = 8  # in cells

cdef struct Crossing:  # from a gas node, a step of `sign` along `axis` passes through a wall
    Py_ssize_t first  # the node that the step leads to
    int axis, sign
    double inside  # the part of the step after which it is in the solid
    Py_ssize_t ghost  # the ghost node that it was found from

_CROSSING = np.dtype(
    [("first", "n"), ("axis", "i"), ("sign", "i"), ("inside", "d"), ("ghost", "n")], align=True
)


def find_patches(Scene scene, const unsigned char[::1] kind, mirrors):
    """Returns the private mirrors, and a row for each of their uses.

    A row holds the face's key, the place in the face's stencil, the private mirror, and a ghost
    node of the same part.
    """
    cdef Lattice lattice = scene.lattice
    cdef const Mirror[::1] shared = mirrors
    cdef int[::1] mirror_of = np.empty(lattice.size, np.intc)  # only true entries are believed
    cdef Crossing[::1] found = np.empty(2 * lattice.ndim * len(mirrors), _CROSSING)
    cdef Py_ssize_t n, count = 0
    cdef int way
    with nogil:
        for n in range(shared.shape[0] - 1, -1, -1):
            mirror_of[shared[n].node] = n
        for n in range(shared.shape[0]):
            if mirror_of[shared[n].node] != n or shared[n].depth > 1.001 * lattice.coarsest:
                continue
            for way in range(2 * lattice.ndim):
                found[count] = Crossing(
                    shared[n].node, way // 2, 1 - 2 * (way % 2), 1, shared[n].node
                )
                count += is_doubtful(lattice, &kind[0], shared, &mirror_of[0], found[count])
    doubtful = np.asarray(found.base)[:count]
    found = np.concatenate([doubtful, slivers_near(scene, kind, np.unique(doubtful["ghost"]))])
    count = found.shape[0]

    private = np.zeros(HALO * count, mirrors.dtype)
    cdef Mirror[::1] own = private
    cdef Py_ssize_t[:, ::1] uses = np.empty((12 * count, 4), np.intp)
    cdef Py_ssize_t made = 0, used = 0
    with nogil:
        for n in range(count):
            settle(
                scene, lattice, &kind[0], shared, &mirror_of[0], found[n], own, &made, uses, &used
            )
    return private[:made], np.asarray(uses)[:used]


cdef slivers_near(Scene scene, const unsigned char[::1] kind, ghosts):
    """The crossings between gas nodes, found by spreading along them from some ghost nodes."""
    cdef Lattice lattice = scene.lattice
    cdef Crossing crossing
    cdef Index index
    cdef Hit hit
    cdef Py_ssize_t node
    cdef int near, way, placement, _lap
    front, seen, found = [(ghost, ghost) for ghost in ghosts.tolist()], set(), {}
    for _lap in range(LONGEST_SLIVER):
        sources, front = front, []
        for source, ghost in sources:
            for near in range(9 if lattice.ndim == 2 else 27):
                index = lattice.index(source)
                node = lattice.interior_node(
                    index.i + near % 3 - 1,
                    index.j + near // 3 % 3 - 1,
                    index.k + (near // 9 - 1) * (lattice.ndim == 3),
                )
                if node < 0 or kind[node] != GAS or node in seen:
                    continue
                seen.add(node)
                index = lattice.index(node)
                hit = scene.nearest(place_of(lattice, index), &placement)
                for way in range(2 * lattice.ndim):
                    crossing = Crossing(0, way // 2, 1 - 2 * (way % 2), 0, ghost)
                    if cuts(scene, lattice, &kind[0], index, hit, &crossing):
                        found[crossing.first, crossing.axis, crossing.sign] = crossing.inside, ghost
                        # Beside another body the far node may miss it, but needs its own flux too.
                        found.setdefault(
                            (node, crossing.axis, -crossing.sign), (1 - crossing.inside, ghost)
                        )
                        front.append((node, ghost))
    return np.array([key + value for key, value in found.items()], _CROSSING)


cdef bint cuts(
    Scene scene, Lattice lattice, const unsigned char* kind, Index index, Hit hit,
    Crossing* crossing,
) noexcept nogil:
    """Whether a sliver lies across a step from a gas node; if so, complete the crossing."""
    cdef Index other = stepped(index, crossing[0], 1)
    cdef Vector start = place_of(lattice, index), end = place_of(lattice, other)
    cdef double spacing = lattice.spacing[crossing.axis], leaving
    cdef double approach = -crossing.sign * component(hit.normal, crossing.axis) * spacing
    cdef int placement
    crossing.first = node_at(lattice, other)
    if crossing.first < 0 or kind[crossing.first] != GAS or hit.distance >= approach:
        return False
    cdef Hit far = scene.nearest(end, &placement)
    if dot(far.normal, hit.normal) > -SAME_WALL:
        return False
    leaving = 1 - far.distance / max(fabs(component(far.normal, crossing.axis)) * spacing, 1e-300)
    crossing.inside = min(max((hit.distance / approach + leaving) / 2, 0.0), 1.0)
    return scene.nearest(moved(start, minus(end, start), crossing.inside), &placement).distance < 0


cdef inline Index stepped(Index index, Crossing crossing, int steps) noexcept nogil:
    steps *= crossing.sign
    return Index(
        index.i + steps * (crossing.axis == 0),
        index.j + steps * (crossing.axis == 1),
        index.k + steps * (crossing.axis == 2),
    )


cdef inline Py_ssize_t node_at(Lattice lattice, Index index) noexcept nogil:
    return lattice.interior_node(index.i, index.j, index.k)


cdef inline Vector place_of(Lattice lattice, Index index) noexcept nogil:
    return lattice.position(index.i, index.j, index.k)


cdef inline bint faces(
    const Mirror[::1] shared, const int* mirror_of, Py_ssize_t node, Vector normal
) noexcept nogil:
    """Whether a node is a ghost whose mirrors all reflect in a wall that faces this way."""
    cdef Py_ssize_t n, first = mirror_of[node]
    if not (0 <= first < shared.shape[0] and shared[first].node == node):
        return False
    for n in range(first, first + shared[first].copies):
        if dot(load(shared[n].normal), normal) < SAME_WALL:
            return False
    return True


cdef bint is_doubtful(
    Lattice lattice, const unsigned char* kind, const Mirror[::1] shared, const int* mirror_of,
    Crossing crossing,
) noexcept nogil:
    """A test with no geometry queries, which clears nearly every crossing."""
    cdef const Mirror* mirror = &shared[mirror_of[crossing.first]]
    cdef Index first = lattice.index(mirror.node)
    cdef Py_ssize_t node = node_at(lattice, stepped(first, crossing, -1))
    cdef int step
    if node < 0 or kind[node] != GAS:
        return False
    if mirror.normal[crossing.axis] * crossing.sign >= 0:
        return True
    for step in range(HALO):
        node = node_at(lattice, stepped(first, crossing, step))
        if node >= 0 and not faces(shared, mirror_of, node, load(mirror.normal)):
            return True
    if fabs(mirror.normal[crossing.axis]) > GRAZING:
        return False
    node = node_at(lattice, stepped(first, inward(load(mirror.normal)), 1))  # is a tip near?
    return node >= 0 and not faces(shared, mirror_of, node, load(mirror.normal))


cdef inline Crossing inward(Vector normal) noexcept nogil:
    """The step along an axis that leads most directly into a wall."""
    cdef int axis = 0 if fabs(normal.x) > fabs(normal.y) else 1
    if fabs(normal.z) > fabs(component(normal, axis)):
        axis = 2
    return Crossing(0, axis, -1 if component(normal, axis) > 0 else 1, 0, 0)


cdef bint toward_bisector(Scene scene, Hit* wall, Vector step) noexcept nogil:
    """If a `step` grazes into a sharp tip, turn the wall's normal towards that of its mid-plane.

    The row of nodes behind a tip carries the gas of both sides. With one side's direction alone
    it would act as a flap, and an airfoil's lift would jump as its tip crossed the row.
    """
    cdef double cell = scene.lattice.coarsest
    cdef int placement
    if fabs(dot(wall.normal, step)) > GRAZING * length(step):
        return False
    cdef Hit far = scene.nearest(moved(plus(wall.point, step), wall.normal, -cell), &placement)
    cdef double thinness = 1 - fabs(dot(minus(wall.point, far.point), far.normal)) / cell
    if thinness <= 0 or dot(far.normal, wall.normal) > -SAME_WALL:
        return False
    wall.normal = unit(moved(wall.normal, far.normal, -thinness))
    return True


cdef void settle(
    Scene scene, Lattice lattice, const unsigned char* kind, const Mirror[::1] shared,
    const int* mirror_of, Crossing crossing, Mirror[::1] own, Py_ssize_t* made,
    Py_ssize_t[:, ::1] uses, Py_ssize_t* used,
) noexcept nogil:
    """Find the wall that the stencil crosses, and mirror in it the nodes that belong to another."""
    cdef Index first = lattice.index(crossing.first)
    cdef Vector place = place_of(lattice, first)
    cdef int step, other, placement
    cdef Vector gas = place_of(lattice, stepped(first, crossing, -1))
    cdef Hit wall = wall_between(
        scene, moved(gas, minus(place, gas), crossing.inside), gas, &placement
    )
    cdef bint at_tip = toward_bisector(scene, &wall, minus(place, gas))
    cdef Py_ssize_t node
    cdef Mirror* mirror
    for step in range(HALO):
        node = node_at(lattice, stepped(first, crossing, step))
        place = place_of(lattice, stepped(first, crossing, step))
        if node < 0 or (not at_tip and faces(shared, mirror_of, node, wall.normal)):
            continue
        if step and kind[node] == GAS:
            if dot(scene.nearest(place, &other).normal, wall.normal) > SAME_WALL:
                continue  # the stencil only grazed a curved wall
        mirror = &own[made[0]]
        mirror.node, mirror.placement, mirror.copies = node, placement, 1
        mirror.depth = max(dot(minus(wall.point, place), wall.normal), 0.0)
        store(moved(place, wall.normal, mirror.depth), mirror.point)
        store(wall.normal, mirror.normal)
        list_uses(lattice, kind, first, crossing, step, made[0], uses, used)
        made[0] += 1


cdef void list_uses(
    Lattice lattice, const unsigned char* kind, Index first, Crossing crossing, int step,
    Py_ssize_t slot, Py_ssize_t[:, ::1] uses, Py_ssize_t* used,
) noexcept nogil:
    """The wall's own face and the two before it, as far as they reach the node `step` deep."""
    cdef Py_ssize_t node, last = lattice.cells[crossing.axis] * lattice.stride[crossing.axis]
    cdef Index inner
    cdef int back, along, twin, on_seam, is_far_side
    for back in range(HALO - step):
        inner = stepped(first, crossing, -max(back, 1))  # the face's gas cell nearest the wall
        node = node_at(lattice, inner)
        if node < 0 or kind[node] != GAS:
            return
        inner = lattice.index(node)
        along = inner.i if crossing.axis == 0 else inner.j if crossing.axis == 1 else inner.k
        if (back == 0) == (crossing.sign > 0):  # the face is that cell's upper one
            node, along = node + lattice.stride[crossing.axis], along + 1
        is_far_side = back == 0 and crossing.sign < 0 and kind[crossing.first] == GAS
        # A periodic seam is one face, computed at both ends of the block.
        on_seam = lattice.periodic[crossing.axis] and along % lattice.cells[crossing.axis] == 0
        for twin in range(1 + on_seam):
            uses[used[0], 0] = (crossing.axis + 3 * is_far_side) * lattice.size + node
            uses[used[0], 0] += twin * (-last if along else last)
            uses[used[0], 1] = 3 + back + step if crossing.sign > 0 else 2 - back - step
            uses[used[0], 2], uses[used[0], 3] = slot, crossing.ghost
            used[0] += 1
