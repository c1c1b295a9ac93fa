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
from cython.parallel cimport prange
from libc.math cimport fabs

from cyibm.kernels.core.block cimport GAS, HALO, GridBlock, Index, along_axis, is_gas_at, stepped
from cyibm.kernels.core.team cimport team_for
from cyibm.kernels.core.vector cimport (
    Vector,
    component,
    dot,
    length,
    minus,
    moved,
    times,
    unit,
    vector,
)
from cyibm.kernels.geometry.scene cimport Scene
from cyibm.kernels.geometry.surfaces cimport Hit
from cyibm.kernels.wall.ghost_points cimport GhostPoint, is_first, wall_between

from cyibm.kernels.wall.ghost_points import GHOST_POINT

cdef double SAME_WALL = 0.5  # the cosine between normals, above which two points share a wall
cdef double FAR_SIDE = -0.2  # the same, below which they lie on opposite sides of a part
cdef double GRAZING = 0.5  # the sine of a stencil's angle to a wall, below which it runs along it

cdef int LONGEST_SLIVER = 8  # in cells

cdef struct Crossing:  # from a gas node, a step of `sign` along `axis` passes through a wall
    Index first  # the cell that the step leads to
    int axis, sign
    double inside  # the part of the step after which it is in the solid
    Py_ssize_t ghost  # the ghost node that it was found from

cdef struct Use:  # one cell in the stencil of one face reads one multi-valued ghost
    Py_ssize_t key  # the face, as `FluxOverrides` numbers them
    Py_ssize_t cell  # from 0 to 5
    Py_ssize_t slot  # the multi-valued ghost
    Py_ssize_t ghost  # an ordinary ghost node of the same part

cdef Use _use
USE = np.asarray(<Use[:1]>&_use).dtype


def find_multi_valued(Scene scene, kind, ghosts, int threads):
    """From the ordinary ghost points, the multi-valued ones and an array of `USE`; or None."""
    cdef Search search = Search(scene, kind, ghosts)
    cdef unsigned char[:, ::1] doubts = np.zeros((len(ghosts), 6), bool)
    cdef Py_ssize_t row, node, count = len(ghosts), doubted = 0
    for row in prange(count, nogil=True, num_threads=team_for(count // 2, threads)):
        doubted += search.find_doubts(row, doubts)
    if not doubted:
        return None
    rows, ways = doubts.base.nonzero()
    nodes = [search.ordinary[row].node for row in rows]
    crossings = {(node, way): (1, node) for node, way in zip(nodes, ways.tolist())}
    crossings |= search.slivers_near(sorted(set(nodes)))

    search.points = np.empty(HALO * len(crossings), GHOST_POINT.dtype)
    search.uses = np.empty(HALO * (HALO + 1) * len(crossings), USE)
    for (node, way), (inside, ghost) in crossings.items():
        search.add_ghosts(crossing_of(scene.block.index(node), way, inside, ghost))
    if not search.point_count:
        return None
    return search.points.base[:search.point_count], search.uses.base[:search.use_count]


cdef inline Crossing crossing_of(
    Index first, int way, double inside, Py_ssize_t ghost
) noexcept nogil:
    """`way` is 2 * axis, plus 1 for a step against that axis."""
    return Crossing(first, way // 2, 1 - 2 * (way % 2), inside, ghost)


cdef inline Index past(Crossing crossing, int steps) noexcept nogil:
    """Step 0 is the crossing's first cell, and step -1 the gas before it."""
    return stepped(crossing.first, crossing.axis, steps * crossing.sign)


@cython.final
cdef class Search:
    cdef Scene scene
    cdef GridBlock block
    cdef const unsigned char[::1] kind
    cdef const GhostPoint[::1] ordinary
    cdef int[::1] rank  # one more than each node's first row there; 0 if it has none
    cdef GhostPoint[::1] points  # this and the next are the results
    cdef Use[::1] uses
    cdef Py_ssize_t point_count, use_count

    def __init__(self, Scene scene, kind, ghosts):
        cdef Py_ssize_t row
        scene.block.require_nodes(len(kind))
        self.scene, self.block, self.kind, self.ordinary = scene, scene.block, kind, ghosts
        self.rank = np.zeros(self.block.size, np.intc)
        for row in range(len(ghosts)):
            if is_first(self.ordinary, row):
                self.rank[self.ordinary[row].node] = row + 1

    cdef inline bint is_gas(self, Index cell) noexcept nogil:
        return is_gas_at(self.block, self.kind, cell)

    cdef inline Vector normal_near(self, Index cell) noexcept nogil:
        cdef int placement
        return self.scene.nearest_seen(self.block.place(cell), &placement).normal

    cdef bint is_foreign(self, Index cell, Vector normal) noexcept nogil:
        """Whether a cell holds anything but a ghost of walls that face roughly along `normal`."""
        cdef Py_ssize_t row, node = self.block.stencil_at(cell)
        cdef Index image
        if node < 0:
            return False
        if not self.rank[node]:  # behind a mirror, the image answers
            cell = self.block.index(node)
            image = self.block.inside(cell)
            node = self.block.stencil_at(image)
            normal = times(normal, vector(
                1 if image.i == cell.i else -1, 1 if image.j == cell.j else -1,
                1 if image.k == cell.k else -1,
            ))
        if not self.rank[node]:
            return True
        cdef Py_ssize_t first = self.rank[node] - 1
        for row in range(first, first + self.ordinary[first].copies):
            if dot(self.ordinary[row].normal, normal) < SAME_WALL:
                return True
        return False

    cdef int find_doubts(self, Py_ssize_t row, unsigned char[:, ::1] doubts) noexcept nogil:
        """Mark and count the ways in which stencils from the gas into a ghost are doubtful."""
        cdef const GhostPoint* ghost = &self.ordinary[row]
        cdef Index first = self.block.index(ghost.node)
        cdef int way, count = 0
        # A ghost beside gas is at most a cell deep, or a little more where cells grow.
        if is_first(self.ordinary, row) and ghost.depth <= 1.25 * self.block.widest(first):
            for way in range(2 * self.block.ndim):
                doubts[row, way] = self.is_doubtful(crossing_of(first, way, 1, 0), ghost.normal)
                count += doubts[row, way]
        return count

    cdef inline bint is_doubtful(self, Crossing crossing, Vector normal) noexcept nogil:
        """Whether the stencil might meet another wall's nodes. No surface is searched."""
        cdef double approach = -crossing.sign * component(normal, crossing.axis)
        cdef int step
        if not self.is_gas(past(crossing, -1)):
            return False
        if approach <= 0:
            return True
        for step in range(HALO):
            if self.is_foreign(past(crossing, step), normal):
                return True
        if self.is_gas(past(crossing, 2 * HALO - 1)):  # its last node may be the middle one
            return True
        # One that runs along the wall may be near a tip.
        return approach <= GRAZING and self.is_foreign(inward(crossing.first, normal), normal)

    cdef dict slivers_near(self, list ghosts):
        """The crossings between gas nodes, found by spreading along them from some ghost nodes."""
        cdef Index index, cell
        cdef Hit hit
        cdef Py_ssize_t node, other
        cdef double inside
        cdef int near, way, placement, _lap
        front, seen, found = [(ghost, ghost) for ghost in ghosts], set(), {}
        for _lap in range(LONGEST_SLIVER):
            sources, front = front, []
            for source, ghost in sources:
                index = self.block.index(source)
                for near in range(9 if self.block.ndim == 2 else 27):
                    node = self.block.interior_node(
                        index.i + near % 3 - 1, index.j + near // 3 % 3 - 1,
                        index.k + (near // 9 - 1) * (self.block.ndim == 3),
                    )
                    if node < 0 or self.kind[node] != GAS or node in seen:
                        continue
                    seen.add(node)
                    cell = self.block.index(node)
                    hit = self.scene.nearest_seen(self.block.place(cell), &placement)
                    for way in range(2 * self.block.ndim):
                        inside = self.sliver_from(cell, hit, way)
                        if inside >= 0:
                            other = self.block.stencil_at(past(crossing_of(cell, way, 0, 0), 1))
                            found[other, way] = inside, ghost
                            # The node across the sliver needs its own flux too. Its own search may
                            # miss the sliver, if another body is nearer to it.
                            found.setdefault((node, way ^ 1), (1 - inside, ghost))
                            front.append((node, ghost))
        return found

    cdef double sliver_from(self, Index cell, Hit hit, int way) noexcept nogil:
        """The part of a step from a gas node after which it is in a sliver; -1 if it meets none."""
        cdef Crossing step = crossing_of(cell, way, 0, 0)
        cdef Vector start = self.block.place(cell), end = self.block.place(past(step, 1))
        cdef double spacing = length(minus(end, start))
        cdef double approach = -step.sign * component(hit.normal, step.axis) * spacing
        cdef int placement
        if hit.distance >= approach or not self.is_gas(past(step, 1)):
            return -1
        cdef Hit far = self.scene.nearest_seen(end, &placement)
        if dot(far.normal, hit.normal) > -SAME_WALL:
            return -1
        cdef double leaving = max(fabs(component(far.normal, step.axis)) * spacing, 1e-300)
        cdef double inside = (hit.distance / approach + (1 - far.distance / leaving)) / 2
        inside = min(max(inside, 0.0), 1.0)
        start = moved(start, minus(end, start), inside)
        return inside if self.scene.nearest_seen(start, &placement).distance < 0 else -1

    cdef void add_ghosts(self, Crossing crossing) noexcept nogil:
        """Reflect, in the wall that a stencil crosses, the nodes that belong to another."""
        cdef Vector place = self.block.place(crossing.first)
        cdef Vector gas = self.block.place(past(crossing, -1))
        cdef int step, placement
        cdef Hit wall = wall_between(
            self.scene, moved(gas, minus(place, gas), crossing.inside), gas, &placement
        )
        cdef bint is_tip = self.splits_ridge(crossing, &wall)
        is_tip = is_tip or toward_bisector(self.scene, &wall, minus(place, gas))
        cdef double depth
        cdef Index cell
        for step in range(HALO):
            cell = past(crossing, step)
            if self.block.stencil_at(cell) < 0 or not (
                is_tip or self.is_foreign(cell, wall.normal)
                or self.is_middle(crossing, step, wall.normal)
            ):
                continue
            if step and self.is_gas(cell) and dot(self.normal_near(cell), wall.normal) > SAME_WALL:
                continue  # the stencil only grazed a curved wall
            place = self.block.place(cell)
            depth = max(dot(minus(wall.point, place), wall.normal), 0.0)
            self.points[self.point_count] = GhostPoint(
                self.block.stencil_at(cell), moved(place, wall.normal, depth), wall.normal, depth,
                max(placement, 0), 1,
            )
            self.list_uses(crossing, step)
            self.point_count += 1

    cdef bint splits_ridge(self, Crossing crossing, Hit* wall) noexcept nogil:
        """If a stencil runs into a sharp tip along its very mid-plane, make that plane its wall.

        It would otherwise meet the tip head-on, as if that were blunt.
        """
        cdef Py_ssize_t row, first = self.rank[self.block.stencil_at(crossing.first)] - 1
        if first < 0:
            return False
        cdef Py_ssize_t last = first + self.ordinary[first].copies - 1
        cdef Vector normal, one = self.ordinary[first].normal, other = self.ordinary[last].normal
        for row in range(first, last):  # a cone's tip has more normals than two
            normal = self.ordinary[row].normal
            if max(dot(normal, one), dot(normal, other)) < 0.99:
                return False
        if dot(one, other) > -SAME_WALL or fabs(component(one, crossing.axis)) > GRAZING:
            return False
        wall.point, wall.normal = self.block.place(crossing.first), unit(minus(one, other))
        return True

    cdef bint is_middle(self, Crossing crossing, int step, Vector normal) noexcept nogil:
        """Whether a node is as far from the gas beyond the part as from that before it.

        Both sides then get ghosts of their own. If the nearer wall kept the ordinary one, an
        airfoil's lift would jump as that wall changed.
        """
        cdef Index beyond = past(crossing, 2 * step + 1)
        return self.is_gas(beyond) and dot(self.normal_near(beyond), normal) < FAR_SIDE

    cdef void list_uses(self, Crossing crossing, int step) noexcept nogil:
        """List the faces that read the newest ghost, which lies `step` nodes past the crossing.

        They are the face at the wall and up to two before it.
        """
        cdef Py_ssize_t node, stride = self.block.stride[crossing.axis]
        cdef int back, index, cell, cells = self.block.cells[crossing.axis]
        cdef bint is_far_side
        for back in range(HALO - step):
            node = self.block.interior_at(past(crossing, -max(back, 1)))  # its gas nearest the wall
            if node < 0 or self.kind[node] != GAS:
                return
            index = along_axis(self.block.index(node), crossing.axis)
            if (back == 0) == (crossing.sign > 0):  # the face is that cell's upper one
                node, index = node + stride, index + 1
            is_far_side = back == 0 and crossing.sign < 0 and self.is_gas(crossing.first)
            cell = 3 + back + step if crossing.sign > 0 else 2 - back - step
            self.add_use(crossing, node, is_far_side, cell)
            # A periodic seam is one face, which is computed at both ends of the block.
            if self.block.periodic[crossing.axis] and index == 0:
                self.add_use(crossing, node + cells * stride, is_far_side, cell)
            elif self.block.periodic[crossing.axis] and index == cells:
                self.add_use(crossing, node - cells * stride, is_far_side, cell)

    cdef inline void add_use(
        self, Crossing crossing, Py_ssize_t node, bint is_far_side, int cell
    ) noexcept nogil:
        cdef Py_ssize_t key = (crossing.axis + 3 * is_far_side) * self.block.size + node
        self.uses[self.use_count] = Use(key, cell, self.point_count, crossing.ghost)
        self.use_count += 1


cdef inline Index inward(Index cell, Vector normal) noexcept nogil:
    """The step along an axis that leads most directly into a wall."""
    cdef int axis = 0 if fabs(normal.x) > fabs(normal.y) else 1
    if fabs(normal.z) > fabs(component(normal, axis)):
        axis = 2
    return stepped(cell, axis, -1 if component(normal, axis) > 0 else 1)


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
    cdef Hit far = scene.nearest_seen(moved(wall.point, wall.normal, -cell), &placement)
    cdef double thinness = 1 - fabs(dot(minus(wall.point, far.point), far.normal)) / cell
    if thinness <= 0 or dot(far.normal, wall.normal) > -SAME_WALL:
        return False
    wall.normal = unit(moved(wall.normal, far.normal, -thinness))
    return True
