r"""The staircase of faces that bounds the gas cells, and how it lies against the true wall.

Gas may cross the staircase, to flow on in the sliver between it and the wall. Each face has its
own piece of that sliver, closed at each of the face's edges by a *ribbon* square to the wall:

        gas cell     |   gas cell
    ----- face ------+----- face -----+
          sliver      \   sliver      |
                ribbon \              | face
    ____________________\_____________|_______  the true wall, or its other side

So the flux through the wall is that through the face, plus those through its ribbons.
"""

import numpy as np

cimport cython
from libc.math cimport fabs, sqrt
from libc.string cimport memcpy

from cyibm.kernels.core.arrays cimport INDEX, new_array, rows_of, unset
from cyibm.kernels.core.block cimport GAS, GridBlock, Index, along_axis, first_from, stepped
from cyibm.kernels.core.loops cimport Task, for_each
from cyibm.kernels.core.vector cimport (
    Vector,
    along,
    component,
    dot,
    length,
    load,
    minus,
    moved,
    plus,
    scaled,
    store,
    unit,
    vector,
)
from cyibm.kernels.geometry.scene cimport Scene
from cyibm.kernels.geometry.surfaces cimport Hit

WALL_FACE = np.dtype(
    [
        ("node", np.intp), ("body", np.intp), ("direction", np.intc), ("placement", np.intc),
        ("area", float, 3), ("point", float, 3), ("size", float), ("volume", float),
        ("sliver", float),
    ]
)
RIBBON = np.dtype(
    [
        ("first", np.intp), ("second", np.intp), ("nodes", np.intp, 4), ("weights", float, 4),
        ("slopes", float, 4), ("area", float, 3), ("is_closed", np.intc), ("axis", np.intc),
    ]
)

cdef double NUDGE = 1e-7  # in cells; it settles a tie between walls the same way in a mirror image
cdef double ONE_WALL = 0.6  # the cosine between normals, above which ghosts can be interpolated

cdef struct Rim:  # what a face knows of one of its edges
    Py_ssize_t twin  # the rim of the other face, if that one measures their ribbon; or else -1
    Vector to_wall

cdef struct Edge:  # of a face, with the four cells round it; those from 0 to `arc` are joined gas
    Index[4] cells  # the face's own, the one beside it, the one diagonally across, the one behind
    int axis, sign  # the step from the face's cell to the one behind it
    int across, way  # the step to the one beside it
    int arc


def find_wall_faces(Scene scene, kind, ghosts, cuts, behind_wall, int threads):
    """The keys, `WALL_FACE` and `RIBBON` arrays, for the gas cells next to some ghost nodes.

    `cuts` holds the keys of further faces: those between two gas cells that a thin part parts.
    """
    keys = face_keys(scene.block, <unsigned char*>rows_of(kind, 1), ghosts, cuts)
    cdef Search search = Search(scene, kind, behind_wall, keys, len(cuts) > 0)
    cdef Py_ssize_t n, count = 0
    for_each(<Task>search.measure_ribbons, <void*>search, search.count, threads)
    for_each(<Task>search.measure_face, <void*>search, search.count, threads)
    for n in range(search.edges * search.count):
        if search.rims[n].twin < 0:
            search.ribbons[count] = search.ribbons[n]
            count += 1
    return keys, search.face_array, search.ribbon_array[:count]


@cython.final
cdef class Search:
    """Each face has a row of `rims` for each of its `edges`, and room in `ribbons` too."""

    cdef Scene scene
    cdef GridBlock block
    cdef object face_array, ribbon_array
    cdef list memory
    cdef const unsigned char* kind
    cdef const unsigned char* behind_wall
    cdef const Py_ssize_t* keys  # of the faces, ascending: 6 * node + direction
    cdef Py_ssize_t count
    cdef int edges
    cdef bint has_cuts
    cdef WallFace* faces
    cdef Ribbon* ribbons
    cdef Rim* rims

    def __init__(self, Scene scene, kind, behind_wall, keys, bint has_cuts):
        self.scene, self.block, self.count, self.memory = scene, scene.block, len(keys), []
        self.kind = <unsigned char*>rows_of(kind, 1)
        self.behind_wall = <unsigned char*>rows_of(behind_wall, 1)
        self.keys = <Py_ssize_t*>rows_of(keys, sizeof(Py_ssize_t))
        self.edges, self.has_cuts = 2 * (self.block.ndim - 1), has_cuts
        self.face_array = new_array(WALL_FACE, self.count)
        self.ribbon_array = new_array(RIBBON, self.edges * self.count)
        self.faces = <WallFace*>rows_of(self.face_array, sizeof(WallFace))
        self.ribbons = <Ribbon*>rows_of(self.ribbon_array, sizeof(Ribbon))
        self.rims = <Rim*>unset(self.memory, self.edges * self.count, sizeof(Rim))

    cdef inline Py_ssize_t rim_of(
        self, Py_ssize_t face, int axis, int across, int way
    ) noexcept nogil:
        return self.edges * face + 2 * (across - (across > axis)) + (way > 0)

    cdef inline Py_ssize_t twin_of(self, Py_ssize_t other, const Edge* edge) noexcept nogil:
        """The same edge, as a rim of the `other` face."""
        if edge.arc % 2:
            return self.rim_of(other, edge.axis, edge.across, edge.way * (edge.arc - 2))
        return self.rim_of(other, edge.across, edge.axis, edge.sign * (1 - edge.arc))

    cdef void measure_ribbons(self, Py_ssize_t index) noexcept nogil:
        """Those of a face that it shares with no earlier one."""
        cdef Py_ssize_t n, other
        cdef Edge edge
        cdef int across, way
        begin_edge(self.block, self.keys[index], &edge)
        for across in range(self.block.ndim):
            if across == edge.axis:
                continue
            for way in range(-1, 2, 2):
                n = self.rim_of(index, edge.axis, across, way)
                self.rims[n].twin = n  # along a flat axis there is no ribbon
                if not self.block.halo[across]:
                    continue
                edge.across, edge.way = across, way
                edge.cells[1] = stepped(edge.cells[0], across, way)
                edge.cells[2] = stepped(edge.cells[3], across, way)
                other = face_across(self.block, self, &edge)
                if 0 <= other < index:
                    self.rims[n].twin = self.twin_of(other, &edge)
                    continue
                self.ribbons[n].first, self.ribbons[n].second = index, other
                self.rims[n] = Rim(
                    -1, measure_ribbon(self.scene, self.block, self, &edge, self.ribbons + n)
                )

    cdef void measure_face(self, Py_ssize_t index) noexcept nogil:
        cdef WallFace* face = self.faces + index
        cdef Edge edge
        begin_edge(self.block, self.keys[index], &edge)
        cdef Vector inward = along(edge.axis, -edge.sign)
        cdef Vector centre = place_between(self.block, edge.cells[0], edge.cells[3])
        cdef Hit hit = wall_facing(
            self.scene, centre, self.block.place(edge.cells[0]), inward, &face.placement
        )
        face.node, face.direction = self.keys[index] // 6, self.keys[index] % 6
        face.placement = max(face.placement, 0)
        face.body = self.scene.listed[face.placement].body
        face.volume = self.block.volume(edge.cells[0])
        face.size = self.block.finest * face.volume / self.block.width(
            edge.axis, along_axis(edge.cells[0], edge.axis)
        )
        face.size *= self.block.turn_at(centre.y) / self.block.turn_at(
            self.block.coordinate(1, edge.cells[0].j)
        )

        cdef Vector total = vector(0, 0, 0), shift = total, both, pair
        cdef Py_ssize_t n, first, measured
        cdef int across, edges = 0
        for across in range(self.block.ndim):
            if across == edge.axis or not self.block.halo[across]:
                continue
            both = pair = vector(0, 0, 0)  # opposite edges first, so that mirror images round alike
            first = self.rim_of(index, edge.axis, across, -1)
            for n in range(first, first + 2):
                measured = n if self.rims[n].twin < 0 else self.rims[n].twin
                both = moved(both, load(self.ribbons[measured].area), 1 if measured == n else -1)
                pair = plus(pair, self.rims[measured].to_wall)
            total, shift, edges = plus(total, both), plus(shift, pair), edges + 2
        shift = scaled(shift, 1.0 / edges) if edges else minus(hit.point, centre)
        store(moved(total, inward, face.size), face.area)
        store(plus(centre, shift), face.point)
        face.sliver = -dot(shift, inward) * face.size / self.block.finest


cdef inline void begin_edge(GridBlock block, Py_ssize_t key, Edge* edge) noexcept nogil:
    """Set what all the edges of a face have in common."""
    edge.axis, edge.sign = key % 6 // 2, 2 * (key % 2) - 1
    edge.cells[0] = block.index(key // 6)
    edge.cells[3] = stepped(edge.cells[0], edge.axis, edge.sign)


cdef face_keys(GridBlock block, const unsigned char* kind, ghosts, cuts):
    """Ascending, and each once."""
    cdef const Py_ssize_t* ghost = <Py_ssize_t*>rows_of(ghosts, sizeof(Py_ssize_t))
    cdef Py_ssize_t n, node, kept = 0, count = len(cuts)
    found = new_array(INDEX, 2 * block.ndim * len(ghosts) + count)
    cdef Py_ssize_t* keys = <Py_ssize_t*>rows_of(found, sizeof(Py_ssize_t))
    cdef int direction
    cdef Index index
    memcpy(keys, rows_of(cuts, sizeof(Py_ssize_t)), count * sizeof(Py_ssize_t))
    for n in range(len(ghosts)):
        if kind[ghost[n]] == GAS:
            continue
        index = block.index(ghost[n])
        for direction in range(2 * block.ndim):
            node = node_at(block, stepped(index, direction // 2, 1 - 2 * (direction % 2)))
            keys[count] = 6 * node + direction
            count += node >= 0 and kind[node] == GAS
    found[:count].sort()
    for n in range(count):
        keys[kept] = keys[n]
        kept += n + 1 == count or keys[n + 1] != keys[n]
    return found[:kept]


cdef inline Py_ssize_t node_at(GridBlock block, Index index) noexcept nogil:
    return block.interior_node(index.i, index.j, index.k)


cdef inline Vector place_between(GridBlock block, Index a, Index b) noexcept nogil:
    """The middle of the face, or of the edge, that two cells share."""
    return block.position(0.5 * (a.i + b.i), 0.5 * (a.j + b.j), 0.5 * (a.k + b.k))


cdef inline Py_ssize_t face_at(
    Search stairs, Py_ssize_t node, Py_ssize_t behind, int axis, int sign
) noexcept nogil:
    """The index of a cell's face towards the node `behind`, or -1 if no wall lies there."""
    if not stairs.has_cuts and (behind < 0 or stairs.kind[behind] == GAS):
        return -1
    cdef Py_ssize_t key = 6 * node + 2 * axis + (sign > 0)
    cdef Py_ssize_t n = first_from(stairs.keys, stairs.count, key)
    return n if n < stairs.count and stairs.keys[n] == key else -1


cdef Py_ssize_t face_across(GridBlock block, Search stairs, Edge* edge) noexcept nogil:
    """Walk round an edge through the gas, to the next face of the staircase. Sets `arc`."""
    cdef Py_ssize_t own = node_at(block, edge.cells[0]), beside = node_at(block, edge.cells[1])
    cdef Py_ssize_t face = face_at(stairs, own, beside, edge.across, edge.way)
    edge.arc = 0
    if face >= 0:
        return face
    edge.arc = 1
    if beside < 0:  # a side of the domain
        return -1
    cdef Py_ssize_t diagonal = node_at(block, edge.cells[2]), behind = node_at(block, edge.cells[3])
    face = face_at(stairs, beside, diagonal, edge.axis, edge.sign)
    if face >= 0:
        return face
    edge.arc = 2
    face = face_at(stairs, diagonal, behind, edge.across, -edge.way)
    if face >= 0:
        return face
    edge.arc = 3  # round the tip of a thin part, to the face's other side
    return face_at(stairs, behind, own, edge.axis, -edge.sign)


cdef Hit wall_facing(
    Scene scene, Vector point, Vector gas, Vector inward, int* placement
) noexcept nogil:
    """The nearest wall to `point`; in a thin part or a gap, of those that face along `inward`."""
    cdef Hit hit = scene.nearest(point, placement)
    if dot(hit.normal, inward) > -1e-9:
        return hit
    cdef int other
    hit = scene.nearest(gas, &other)
    if dot(hit.normal, inward) <= -1e-9 or other < 0:
        return Hit(0, point, inward)
    placement[0], hit.distance = other, dot(minus(point, hit.point), hit.normal)
    hit.point = moved(point, hit.normal, -hit.distance)
    return hit


cdef Vector measure_ribbon(
    Scene scene, GridBlock block, Search stairs, const Edge* edge, Ribbon* ribbon
) noexcept nogil:
    """Returns the step from the edge to the wall."""
    cdef Vector inward = along(edge.axis, -edge.sign), sideways = along(edge.across, edge.way)
    cdef Vector own = block.place(edge.cells[0]), diagonal = minus(block.place(edge.cells[2]), own)
    cdef double deep = -dot(diagonal, inward), wide = dot(diagonal, sideways)
    cdef Vector middle = place_between(block, edge.cells[0], edge.cells[2])
    # Both faces must find the same ribbon, so this uses only what they share.
    cdef Vector facing = moved(inward, sideways, edge.arc - 1)
    cdef Vector gas = own if edge.arc == 0 else block.place(edge.cells[1])
    if edge.arc == 1:
        gas = scaled(plus(own, gas), 0.5)
    # Where two walls are equally near, a nudge to each side finds both, and the mean is taken.
    cdef double nudge = NUDGE * block.finest
    cdef Vector one = plus(facing, sideways if edge.arc == 1 else inward)
    cdef Vector two = moved(facing, sideways, 1 if edge.arc == 2 else -1)
    cdef int placement
    cdef Hit first, second
    if edge.arc == 3:
        first = scene.nearest(moved(middle, inward, nudge), &placement)
        second = scene.nearest(moved(middle, inward, -nudge), &placement)
    else:
        first = wall_facing(scene, moved(middle, one, nudge), gas, facing, &placement)
        second = wall_facing(scene, moved(middle, two, nudge), gas, facing, &placement)
    cdef Vector step = minus(scaled(plus(first.point, second.point), 0.5), middle)
    cdef double reach = sqrt(deep * deep + wide * wide) / 2  # the wall lies among the four nodes
    if length(step) > reach:
        step = scaled(step, reach / length(step))
    cdef Index last = edge.cells[edge.arc]
    ribbon.axis, ribbon.is_closed = edge.across if edge.arc == 1 else edge.axis, False
    if edge.arc % 2 and node_at(block, last) < 0:
        ribbon.is_closed = stairs.behind_wall[block.node(last.i, last.j, last.k)]
    if ribbon.is_closed:  # no gas crosses it, so it must lie flat in the side
        step = minus(step, along(ribbon.axis, component(step, ribbon.axis)))
    cdef double up = dot(step, inward), along_face = dot(step, sideways)
    cdef Vector area = moved(scaled(sideways, -up), inward, along_face)
    cdef int third = 3 - edge.axis - edge.across  # the edge runs along it
    cdef double scale = block.width(third, along_axis(edge.cells[0], third)) / block.spacing[third]
    scale *= block.finest / (block.spacing[edge.axis] * block.spacing[edge.across])
    store(scaled(area, scale * block.turn_at(middle.y + 0.5 * step.y)), ribbon.area)
    weigh_ribbon(
        scene, block, stairs, edge, unit(plus(first.normal, second.normal)), 0.5 * up / deep,
        0.5 * along_face / wide, ribbon,
    )
    return step


cdef void weigh_ribbon(
    Scene scene, GridBlock block, Search stairs, const Edge* edge, Vector normal,
    double up, double across, Ribbon* ribbon,
) noexcept nogil:
    """Bilinear weights at an offset from the edge, in cells.

    If a node behind the wall holds another wall's values, the gas nodes alone are averaged.
    """
    cdef Index cell
    cdef Vector place
    cdef int n, placement
    cdef bint is_smooth = True
    cdef double high, far, inward = -edge.sign * ribbon.area[edge.axis]
    cdef double sideways = edge.way * ribbon.area[edge.across]
    cdef Vector diagonal = minus(block.place(edge.cells[2]), block.place(edge.cells[0]))
    inward *= block.finest / fabs(component(diagonal, edge.axis))
    sideways *= block.finest / fabs(component(diagonal, edge.across))
    for n in range(4):
        cell = edge.cells[n]
        ribbon.nodes[n] = block.stencil_node(cell.i, cell.j, cell.k)
        if ribbon.nodes[n] < 0:
            ribbon.nodes[n] = block.node(cell.i, cell.j, cell.k)
        elif n > edge.arc:
            is_smooth &= stairs.kind[ribbon.nodes[n]] != GAS
            place = block.place(cell)
            place = moved(place, minus(block.place(edge.cells[(n + 2) % 4]), place), NUDGE)
            is_smooth &= dot(scene.nearest(place, &placement).normal, normal) > ONE_WALL
        high, far = 1 if n < 2 else -1, 1 if n == 1 or n == 2 else -1
        ribbon.weights[n] = (0.5 + high * min(max(up, -0.5), 0.5)) * (
            0.5 + far * min(max(across, -0.5), 0.5)
        )
        ribbon.slopes[n] = 0.5 * (high * inward + far * sideways)
    if not is_smooth:
        for n in range(4):
            ribbon.weights[n], ribbon.slopes[n] = (n <= edge.arc) / (edge.arc + 1.0), 0
