"""Multi-valued ghost cells, for thin parts and sharp corners.

A flux stencil that enters the solid reads up to three nodes there. Where the part is thin, those
nodes are ghosts of the far wall, or are the gas beyond it:

        gas    gas  | ghost  ghost |  gas
         *      *   |   o      o   |   *
                   near wall      far wall

Such a stencil gets ghosts of its own, reflected in the wall that it crossed, and its faces get
flux overrides that put them in place.

A sharp tip runs on between gas nodes after its last solid one. Stencils that cross such a *sliver*
are treated alike, and the face that it cuts gets one flux for each side.
"""

import numpy as np

cimport cython
from libc.math cimport fabs

from cyibm.kernels.core.arrays cimport rows_of, unset
from cyibm.kernels.core.block cimport GAS, HALO, GridBlock, Index, stepped
from cyibm.kernels.core.loops cimport Task, for_each
from cyibm.kernels.wall.ghost_points cimport GhostPoint, is_first, points_of, wall_between
from cyibm.kernels.geometry.scene cimport Scene
from cyibm.kernels.geometry.surfaces cimport Hit
from cyibm.kernels.core.vector cimport (
    Vector,
    component,
    dot,
    length,
    load,
    minus,
    moved,
    plus,
    store,
    times,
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


cdef struct Use:  # one cell in the stencil of one face reads one multi-valued ghost
    Py_ssize_t key  # the face, as `Overrides` in flow/faces.pxi numbers them
    Py_ssize_t cell  # from 0 to 5
    Py_ssize_t slot  # the multi-valued ghost
    Py_ssize_t ghost  # an ordinary ghost node of the same part

USE = np.dtype([(name, np.intp) for name in ("key", "cell", "slot", "ghost")])

cdef struct Ordinary:  # the ordinary ghost points, and for each of their nodes its first row
    const GhostPoint* points
    Py_ssize_t count
    const int* row_of

cdef struct Output:
    GhostPoint* points
    Use* uses
    Py_ssize_t point_count, use_count


def find_multi_valued(Scene scene, kind, ghosts, int threads):
    """From the ordinary ghost points, the multi-valued ones and an array of `USE`; or None."""
    cdef GridBlock block = scene.block
    cdef const unsigned char* kinds = <unsigned char*>rows_of(kind, 1)
    cdef const GhostPoint* rows = points_of(ghosts)
    cdef list memory = []
    cdef int* row_of = <int*>unset(memory, block.size, sizeof(int))  # see `first_row`
    cdef Ordinary ordinary = Ordinary(rows, len(ghosts), row_of)
    cdef Doubting job = Doubting.__new__(Doubting)
    cdef Py_ssize_t n, count
    job.block, job.kind, job.ordinary = block, kinds, &ordinary
    job.ways = <unsigned char*>unset(memory, ordinary.count, 1)
    for n in range(ordinary.count - 1, -1, -1):
        row_of[rows[n].node] = n
    for_each(<Task>job.look, <void*>job, ordinary.count, threads, 64)
    cdef int way
    doubtful = [
        (rows[n].node, way // 2, 1 - 2 * (way % 2), 1, rows[n].node)
        for n in range(ordinary.count) if job.ways[n] for way in range(6) if job.ways[n] >> way & 1
    ]
    if not doubtful:
        return None
    slivers = slivers_near(scene, kinds, sorted({each[0] for each in doubtful}))
    crossings = np.array(doubtful + slivers, _CROSSING)
    cdef Crossing* found = <Crossing*>rows_of(crossings, sizeof(Crossing))
    count = len(crossings)

    points, uses = np.empty(HALO * count, ghosts.dtype), np.empty(12 * count, USE)
    cdef Output output = Output(points_of(points), <Use*>rows_of(uses, sizeof(Use)), 0, 0)
    with nogil:
        for n in range(count):
            add_ghosts(scene, block, kinds, &ordinary, found[n], &output)
    return (points[:output.point_count], uses[:output.use_count]) if output.point_count else None


@cython.final
cdef class Doubting:
    cdef GridBlock block
    cdef const unsigned char* kind
    cdef const Ordinary* ordinary
    cdef unsigned char* ways  # for each ghost point, a bit for each way in which `is_doubtful`

    cdef void look(self, Py_ssize_t row) noexcept nogil:
        cdef const GhostPoint* ghost = self.ordinary.points + row
        cdef Index first = self.block.index(ghost.node)
        cdef Crossing crossing
        cdef int way
        self.ways[row] = 0
        # A ghost beside gas is at most a cell deep, or a little more where cells grow.
        if is_first(self.ordinary.points, row) and ghost.depth <= 1.25 * self.block.widest(first):
            for way in range(2 * self.block.ndim):
                crossing = Crossing(ghost.node, way // 2, 1 - 2 * (way % 2), 1, ghost.node)
                if is_doubtful(self.block, self.kind, self.ordinary, ghost, first, crossing):
                    self.ways[row] |= 1 << way


cdef slivers_near(Scene scene, const unsigned char* kind, list ghosts):
    """The crossings between gas nodes, found by spreading along them from some ghost nodes."""
    cdef GridBlock block = scene.block
    cdef Crossing crossing
    cdef Index index
    cdef Hit hit
    cdef Py_ssize_t node
    cdef int near, way, placement, _lap
    front, seen, found = [(ghost, ghost) for ghost in ghosts], set(), {}
    for _lap in range(LONGEST_SLIVER):
        sources, front = front, []
        for source, ghost in sources:
            for near in range(9 if block.ndim == 2 else 27):
                index = block.index(source)
                node = block.interior_node(
                    index.i + near % 3 - 1,
                    index.j + near // 3 % 3 - 1,
                    index.k + (near // 9 - 1) * (block.ndim == 3),
                )
                if node < 0 or kind[node] != GAS or node in seen:
                    continue
                seen.add(node)
                index = block.index(node)
                hit = scene.nearest_seen(block.place(index), &placement)
                for way in range(2 * block.ndim):
                    crossing = Crossing(0, way // 2, 1 - 2 * (way % 2), 0, ghost)
                    if cuts(scene, block, kind, index, hit, &crossing):
                        found[crossing.first, crossing.axis, crossing.sign] = crossing.inside, ghost
                        # The node across the sliver needs its own flux too. Its own search may
                        # miss the sliver, if another body is nearer to it.
                        found.setdefault(
                            (node, crossing.axis, -crossing.sign), (1 - crossing.inside, ghost)
                        )
                        front.append((node, ghost))
    return [key + value for key, value in found.items()]


cdef bint cuts(
    Scene scene, GridBlock block, const unsigned char* kind, Index index, Hit hit,
    Crossing* crossing,
) noexcept nogil:
    """Whether a sliver lies across a step from a gas node; if so, complete the crossing."""
    cdef Index other = crossed(index, crossing[0], 1)
    cdef Vector start = block.place(index), end = block.place(other)
    cdef double spacing = length(minus(end, start)), leaving
    cdef double approach = -crossing.sign * component(hit.normal, crossing.axis) * spacing
    cdef int placement
    crossing.first = node_at(block, other)
    if crossing.first < 0 or kind[crossing.first] != GAS or hit.distance >= approach:
        return False
    cdef Hit far = scene.nearest_seen(end, &placement)
    if dot(far.normal, hit.normal) > -SAME_WALL:
        return False
    leaving = 1 - far.distance / max(fabs(component(far.normal, crossing.axis)) * spacing, 1e-300)
    crossing.inside = min(max((hit.distance / approach + leaving) / 2, 0.0), 1.0)
    start = moved(start, minus(end, start), crossing.inside)
    return scene.nearest_seen(start, &placement).distance < 0


cdef inline Index crossed(Index index, Crossing crossing, int steps) noexcept nogil:
    return stepped(index, crossing.axis, steps * crossing.sign)


cdef inline Py_ssize_t node_at(GridBlock block, Index index) noexcept nogil:
    return block.stencil_node(index.i, index.j, index.k)


cdef inline Py_ssize_t first_row(const Ordinary* ordinary, Py_ssize_t node) noexcept nogil:
    """-1 if the node is not one of the ghosts."""
    cdef Py_ssize_t row = ordinary.row_of[node]
    return row if 0 <= row < ordinary.count and ordinary.points[row].node == node else -1


cdef bint faces(
    GridBlock block, const Ordinary* ordinary, Py_ssize_t node, Vector normal
) noexcept nogil:
    """Whether a node is a ghost of walls that all face roughly along `normal`."""
    cdef Index at, inside
    cdef Py_ssize_t n, first = first_row(ordinary, node)
    if first < 0:  # behind a mirror, the image answers
        at = block.index(node)
        inside = Index(block.folded(0, at.i), block.folded(1, at.j), block.folded(2, at.k))
        normal.x *= 1 if inside.i == at.i else -1
        normal.y *= 1 if inside.j == at.j else -1
        normal.z *= 1 if inside.k == at.k else -1
        first = first_row(ordinary, block.node(inside.i, inside.j, inside.k))
    if first < 0:
        return False
    for n in range(first, first + ordinary.points[first].copies):
        if dot(load(ordinary.points[n].normal), normal) < SAME_WALL:
            return False
    return True


cdef inline bint is_doubtful(
    GridBlock block, const unsigned char* kind, const Ordinary* ordinary, const GhostPoint* ghost,
    Index first, Crossing crossing,
) noexcept nogil:
    """Whether the stencil might meet another wall's nodes. It is cheap: no surface is searched."""
    cdef Py_ssize_t node = node_at(block, crossed(first, crossing, -1))
    cdef int step
    if node < 0 or kind[node] != GAS:
        return False
    if ghost.normal[crossing.axis] * crossing.sign >= 0:
        return True
    for step in range(HALO):
        node = node_at(block, crossed(first, crossing, step))
        if node >= 0 and not faces(block, ordinary, node, load(ghost.normal)):
            return True
    if fabs(ghost.normal[crossing.axis]) > GRAZING:
        return False
    node = node_at(block, crossed(first, inward(load(ghost.normal)), 1))  # is a tip near?
    return node >= 0 and not faces(block, ordinary, node, load(ghost.normal))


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
    cdef Vector widths = scene.block.widths(scene.block.cell_at(wall.point))
    cdef double cell = length(times(widths, wall.normal))
    cdef int placement
    if fabs(dot(wall.normal, step)) > GRAZING * length(step):
        return False
    cdef Hit far = scene.nearest_seen(moved(plus(wall.point, step), wall.normal, -cell), &placement)
    cdef double thinness = 1 - fabs(dot(minus(wall.point, far.point), far.normal)) / cell
    if thinness <= 0 or dot(far.normal, wall.normal) > -SAME_WALL:
        return False
    wall.normal = unit(moved(wall.normal, far.normal, -thinness))
    return True


cdef void add_ghosts(
    Scene scene, GridBlock block, const unsigned char* kind, const Ordinary* ordinary,
    Crossing crossing, Output* output,
) noexcept nogil:
    """Find the wall that a stencil crosses, and reflect in it the nodes that belong to another."""
    cdef Index first = block.index(crossing.first)
    cdef Vector place = block.place(first)
    cdef int step, other, placement
    cdef Vector gas = block.place(crossed(first, crossing, -1))
    cdef Hit wall = wall_between(
        scene, moved(gas, minus(place, gas), crossing.inside), gas, &placement
    )
    cdef bint is_shared = toward_bisector(scene, &wall, minus(place, gas))
    cdef Py_ssize_t node = node_at(block, crossed(first, crossing, 1))
    cdef GhostPoint* ghost
    cdef Hit far
    # Where the part is one node thick, both its sides get ghosts of their own. If the nearer wall
    # kept the ordinary one, an airfoil's lift would jump as that wall changed.
    if node >= 0 and kind[node] == GAS:
        far = scene.nearest_seen(block.place(crossed(first, crossing, 1)), &other)
        is_shared |= dot(far.normal, wall.normal) < -SAME_WALL
    for step in range(HALO):
        node = node_at(block, crossed(first, crossing, step))
        place = block.place(crossed(first, crossing, step))
        if node < 0 or (not is_shared and faces(block, ordinary, node, wall.normal)):
            continue
        if step and kind[node] == GAS:
            if dot(scene.nearest_seen(place, &other).normal, wall.normal) > SAME_WALL:
                continue  # the stencil only grazed a curved wall
        ghost = &output.points[output.point_count]
        ghost.node, ghost.placement, ghost.copies = node, max(placement, 0), 1
        ghost.depth = max(dot(minus(wall.point, place), wall.normal), 0.0)
        store(moved(place, wall.normal, ghost.depth), ghost.boundary_point)
        store(wall.normal, ghost.normal)
        list_uses(block, kind, first, crossing, step, output)
        output.point_count += 1


cdef void list_uses(
    GridBlock block, const unsigned char* kind, Index first, Crossing crossing, int step,
    Output* output,
) noexcept nogil:
    """List the faces that read the newest ghost, which lies `step` nodes past the crossing.

    They are the face at the wall and up to two before it.
    """
    cdef Use* use
    cdef Py_ssize_t node, last = block.cells[crossing.axis] * block.stride[crossing.axis]
    cdef Index inner
    cdef int back, along, twin, on_seam, is_far_side
    for back in range(HALO - step):
        inner = crossed(first, crossing, -max(back, 1))  # the face's gas cell nearest the wall
        node = block.interior_node(inner.i, inner.j, inner.k)
        if node < 0 or kind[node] != GAS:
            return
        inner = block.index(node)
        along = inner.i if crossing.axis == 0 else inner.j if crossing.axis == 1 else inner.k
        if (back == 0) == (crossing.sign > 0):  # the face is that cell's upper one
            node, along = node + block.stride[crossing.axis], along + 1
        is_far_side = back == 0 and crossing.sign < 0 and kind[crossing.first] == GAS
        # A periodic seam is one face, computed at both ends of the block.
        on_seam = block.periodic[crossing.axis] and along % block.cells[crossing.axis] == 0
        for twin in range(1 + on_seam):
            use = &output.uses[output.use_count]
            use.key = (crossing.axis + 3 * is_far_side) * block.size + node
            if twin:  # the same face, at the block's other end
                use.key += last if along == 0 else -last
            use.cell = 3 + back + step if crossing.sign > 0 else 2 - back - step
            use.slot, use.ghost = output.point_count, crossing.ghost
            output.use_count += 1
