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
from cython.parallel cimport prange

from cyibm.kernels.core.block cimport (
    GAS,
    GridBlock,
    Index,
    along_axis,
    is_gas_at,
    place_of,
    stepped,
)
from cyibm.kernels.core.team cimport team_for
from cyibm.kernels.core.vector cimport (
    along,
    component,
    dot,
    minus,
    moved,
    plus,
    scaled,
    vector,
)
from cyibm.kernels.geometry.scene cimport Scene
from cyibm.kernels.geometry.surfaces cimport Hit

from cyibm.kernels.core.layout import Layout

cdef double NUDGE = 1e-7  # in cells; it settles a tie between walls the same way in a mirror image

cdef struct Edge:  # of a face, with the four cells round it; those from 0 to `arc` are joined gas
    Index[4] cells  # the face's own, the one beside it, the one diagonally across, the one behind
    int axis, sign  # the step from the face's cell to the one behind it
    int across, way  # the step to the one beside it
    int arc

cdef WallFace _face
cdef Ribbon _ribbon
WALL_FACE = Layout(<WallFace[:1]>&_face)
RIBBON = Layout(<Ribbon[:1]>&_ribbon)


def find_wall_faces(Scene scene, kind, ghosts, cuts, behind_wall, int threads):
    """The keys, `WALL_FACE` and `RIBBON` arrays, for the gas cells next to some ghost nodes.

    A face's key is 6 * node + direction. `cuts` holds the keys of further faces: those between two
    gas cells that a thin part parts.
    """
    keys = face_keys(scene.block, kind, ghosts, cuts)
    cdef Search search = Search(scene, kind, behind_wall, keys, len(cuts) > 0)
    cdef Py_ssize_t n, count = len(keys)
    threads = team_for(count, threads)
    for n in prange(count, nogil=True, schedule="guided", num_threads=threads):
        search.measure_ribbons(n)
    cdef Py_ssize_t ribbons = search.share_ribbons()
    for n in prange(count, nogil=True, schedule="guided", num_threads=threads):
        search.measure_face(n)
    return keys, search.faces.base, search.ribbons[:ribbons]


cdef face_keys(
    GridBlock block, const unsigned char[::1] kind, const Py_ssize_t[::1] ghosts,
    const Py_ssize_t[::1] cuts,
):
    """Ascending, and each once."""
    block.require_nodes(kind.shape[0])
    cdef Py_ssize_t n, node, kept = 0, count = cuts.shape[0]
    cdef Py_ssize_t[::1] keys = np.empty(count + 2 * block.ndim * ghosts.shape[0], np.intp)
    cdef int direction
    cdef Index index
    for n in range(count):
        keys[n] = cuts[n]
    for n in range(ghosts.shape[0]):
        if kind[ghosts[n]] == GAS:
            continue
        index = block.index(ghosts[n])
        for direction in range(2 * block.ndim):
            node = block.interior_at(stepped(index, direction // 2, 1 - 2 * (direction % 2)))
            if node >= 0 and kind[node] == GAS:
                keys[count] = 6 * node + direction
                count += 1
    keys.base[:count].sort()
    for n in range(count):
        if n == 0 or keys[n] != keys[kept - 1]:
            keys[kept] = keys[n]
            kept += 1
    return keys.base[:kept]


@cython.final
cdef class Search:
    """Each face has room in `ribbons` for one at each of its `edges`."""

    cdef Scene scene
    cdef GridBlock block
    cdef const unsigned char[::1] kind, behind_wall
    cdef const Py_ssize_t[::1] keys
    cdef int edges
    cdef bint has_cuts
    cdef WallFace[::1] faces
    cdef Ribbon[::1] ribbons

    def __init__(self, Scene scene, kind, behind_wall, keys, bint has_cuts):
        self.scene, self.block, self.keys, self.has_cuts = scene, scene.block, keys, has_cuts
        self.kind, self.behind_wall, self.edges = kind, behind_wall, 2 * (self.block.ndim - 1)
        self.faces = WALL_FACE.empty(len(keys))
        self.ribbons = RIBBON.empty(self.edges * len(keys))

    cdef void measure_ribbons(self, Py_ssize_t face) noexcept nogil:
        """Those that it shares with no earlier face. The others get no `first` face."""
        cdef Edge edge = edge_of(self.block, self.keys[face])
        cdef Ribbon* ribbon
        cdef int n
        for n in range(self.edges):
            ribbon = &self.ribbons[self.edges * face + n]
            edge.across, edge.way = n // 2 + (n // 2 >= edge.axis), 1 if n % 2 else -1
            ribbon.first = -1
            if self.block.halo[edge.across]:
                edge.cells[1] = stepped(edge.cells[0], edge.across, edge.way)
                edge.cells[2] = stepped(edge.cells[3], edge.across, edge.way)
                ribbon.second = self.face_across(&edge)
                if not 0 <= ribbon.second < face:
                    ribbon.first = face
                    self.measure_ribbon(&edge, ribbon)

    cdef Py_ssize_t share_ribbons(self) noexcept nogil:
        """Move the ribbons together, list them with both their faces, and return their count."""
        cdef Py_ssize_t n, count = 0
        cdef int edge
        for n in range(self.faces.shape[0]):
            for edge in range(EDGES):
                self.faces[n].ribbons[edge] = -1
        for n in range(self.ribbons.shape[0]):
            if self.ribbons[n].first >= 0:
                if count < n:
                    self.ribbons[count] = self.ribbons[n]
                self.attach(count, self.ribbons[count].first)
                if self.ribbons[count].second >= 0:
                    self.attach(count, self.ribbons[count].second)
                count += 1
        return count

    cdef inline void attach(self, Py_ssize_t ribbon, Py_ssize_t face) noexcept nogil:
        """The two edges that run the same way make a pair."""
        cdef int axis = self.ribbons[ribbon].along, across = 3 - self.keys[face] % 6 // 2 - axis
        cdef int place = 2 if across > axis else 0
        if self.faces[face].ribbons[place] >= 0:
            place += 1
        self.faces[face].ribbons[place] = ribbon

    cdef void measure_face(self, Py_ssize_t n) noexcept nogil:
        cdef WallFace* face = &self.faces[n]
        cdef Edge edge = edge_of(self.block, self.keys[n])
        cdef Vector inward = along(edge.axis, -edge.sign), own = self.block.place(edge.cells[0])
        cdef Vector centre = place_between(self.block, edge.cells[0], edge.cells[3])
        cdef Hit hit = wall_facing(self.scene, centre, own, inward, &face.placement)
        face.node, face.direction = self.keys[n] // 6, self.keys[n] % 6
        face.placement = max(face.placement, 0)
        face.body = self.scene.listed[face.placement].body
        face.volume = self.block.volume(edge.cells[0])
        face.size = self.block.finest * face.volume / self.block.width(
            edge.axis, along_axis(edge.cells[0], edge.axis)
        )
        face.size *= self.block.turn_at(centre.y) / self.block.turn_at(own.y)

        cdef Vector[EDGES] areas, steps
        cdef const Ribbon* ribbon
        cdef int m, edges = 0
        for m in range(EDGES):
            areas[m] = steps[m] = vector(0, 0, 0)
            if face.ribbons[m] >= 0:
                ribbon, edges = &self.ribbons[face.ribbons[m]], edges + 1
                areas[m] = scaled(ribbon.area, 1 if ribbon.first == n else -1)
                steps[m] = ribbon.to_wall
        cdef Vector shift = minus(hit.point, centre)
        if edges:
            shift = scaled(paired_sum(steps), 1.0 / edges)
        face.area, face.point = moved(paired_sum(areas), inward, face.size), plus(centre, shift)
        face.sliver = -dot(shift, inward) * face.size / self.block.finest

    cdef inline Py_ssize_t face_at(
        self, Py_ssize_t node, Py_ssize_t behind, int axis, int sign
    ) noexcept nogil:
        """The index of a cell's face towards the node `behind`, or -1 if no wall lies there."""
        if not self.has_cuts and (behind < 0 or self.kind[behind] == GAS):
            return -1
        return place_of(self.keys, 6 * node + 2 * axis + (sign > 0))

    cdef Py_ssize_t face_across(self, Edge* edge) noexcept nogil:
        """Walk round an edge through the gas, to the next face of the staircase. Sets `arc`."""
        cdef Py_ssize_t own = self.block.interior_at(edge.cells[0])
        cdef Py_ssize_t beside = self.block.interior_at(edge.cells[1])
        cdef Py_ssize_t diagonal = self.block.interior_at(edge.cells[2])
        cdef Py_ssize_t behind = self.block.interior_at(edge.cells[3])
        cdef Py_ssize_t face = self.face_at(own, beside, edge.across, edge.way)
        edge.arc = 0
        if face >= 0:
            return face
        edge.arc = 1
        if beside < 0:  # a side of the domain
            return -1
        face = self.face_at(beside, diagonal, edge.axis, edge.sign)
        if face >= 0:
            return face
        edge.arc = 2
        face = self.face_at(diagonal, behind, edge.across, -edge.way)
        if face >= 0:
            return face
        edge.arc = 3  # round the tip of a thin part, to the face's other side
        return self.face_at(behind, own, edge.axis, -edge.sign)

    cdef void measure_ribbon(self, const Edge* edge, Ribbon* ribbon) noexcept nogil:
        cdef Vector inward = along(edge.axis, -edge.sign), sideways = along(edge.across, edge.way)
        cdef Vector middle = place_between(self.block, edge.cells[0], edge.cells[2])
        cdef Vector own = self.block.place(edge.cells[0])
        cdef Vector diagonal = minus(self.block.place(edge.cells[2]), own)
        cdef double deep = -dot(diagonal, inward), wide = dot(diagonal, sideways)
        cdef Vector step = minus(self.wall_at(edge, middle), middle)
        cdef Index last = edge.cells[edge.arc]
        ribbon.along, ribbon.closed_across = 3 - edge.axis - edge.across, -1
        if edge.arc % 2 and self.block.interior_at(last) < 0 and (
            self.behind_wall[self.block.node(last.i, last.j, last.k)]
        ):  # no gas crosses it, so it must lie flat in the side
            ribbon.closed_across = edge.across if edge.arc == 1 else edge.axis
            step = minus(step, along(ribbon.closed_across, component(step, ribbon.closed_across)))

        cdef double up = dot(step, inward), along_face = dot(step, sideways)
        cdef double scale = self.block.width(ribbon.along, along_axis(edge.cells[0], ribbon.along))
        scale *= self.block.finest / (self.block.spacing[0] * self.block.spacing[1])
        scale *= self.block.turn_at(middle.y + 0.5 * step.y) / self.block.spacing[2]
        ribbon.to_wall = step
        ribbon.area = scaled(moved(scaled(sideways, -up), inward, along_face), scale)

        # Bilinear weights for the middle of the strip.
        cdef double high, far, rise = dot(ribbon.area, inward) / deep
        cdef double run = dot(ribbon.area, sideways) / wide
        cdef bint is_smooth = self.list_nodes(edge, ribbon)
        cdef int n
        for n in range(4):
            high, far = 1 if n < 2 else -1, 1 if n == 1 or n == 2 else -1
            ribbon.weights[n] = (0.5 + high * min(max(0.5 * up / deep, -0.5), 0.5)) * (
                0.5 + far * min(max(0.5 * along_face / wide, -0.5), 0.5)
            )
            ribbon.slopes[n] = 0.5 * self.block.finest * (high * rise + far * run)
            if not is_smooth:  # the mean of the gas nodes alone
                ribbon.weights[n], ribbon.slopes[n] = (n <= edge.arc) / (edge.arc + 1.0), 0

    cdef Vector wall_at(self, const Edge* edge, Vector middle) noexcept nogil:
        """Where two walls are equally near, a nudge to each side finds both; this is the mean."""
        cdef Vector inward = along(edge.axis, -edge.sign), sideways = along(edge.across, edge.way)
        cdef Vector facing = moved(inward, sideways, edge.arc - 1)
        cdef Vector gas = self.block.place(edge.cells[min(edge.arc, 1)])
        if edge.arc == 1:
            gas = scaled(plus(self.block.place(edge.cells[0]), gas), 0.5)
        cdef double nudge = NUDGE * self.block.finest
        cdef Vector one = plus(facing, sideways if edge.arc == 1 else inward)
        cdef Vector two = moved(facing, sideways, 1 if edge.arc == 2 else -1)
        cdef int placement
        cdef Hit first, second
        if edge.arc == 3:
            first = self.scene.nearest(moved(middle, inward, nudge), &placement)
            second = self.scene.nearest(moved(middle, inward, -nudge), &placement)
        else:
            first = wall_facing(self.scene, moved(middle, one, nudge), gas, facing, &placement)
            second = wall_facing(self.scene, moved(middle, two, nudge), gas, facing, &placement)
        return scaled(plus(first.point, second.point), 0.5)

    cdef bint list_nodes(self, const Edge* edge, Ribbon* ribbon) noexcept nogil:
        """Returns whether those behind the ribbon's wall hold that wall's values."""
        cdef bint is_smooth = True
        cdef Index cell
        cdef int n
        for n in range(4):
            cell = edge.cells[n]
            ribbon.nodes[n] = self.block.stencil_at(cell)
            if ribbon.nodes[n] < 0:
                ribbon.nodes[n] = self.block.node(cell.i, cell.j, cell.k)
            elif n > edge.arc and (is_gas_at(self.block, self.kind, cell) or self.is_thin(cell)):
                is_smooth = False
        return is_smooth

    cdef inline bint is_thin(self, Index cell) noexcept nogil:
        """Whether a solid node has gas on two opposite sides."""
        cdef int axis
        for axis in range(self.block.ndim):
            if is_gas_at(self.block, self.kind, stepped(cell, axis, 1)) and (
                is_gas_at(self.block, self.kind, stepped(cell, axis, -1))
            ):
                return True
        return False


cdef inline Edge edge_of(GridBlock block, Py_ssize_t key) noexcept nogil:
    """With what all the edges of a face have in common."""
    cdef Edge edge
    edge.axis, edge.sign = key % 6 // 2, 2 * (key % 2) - 1
    edge.cells[0] = block.index(key // 6)
    edge.cells[3] = stepped(edge.cells[0], edge.axis, edge.sign)
    return edge


cdef inline Vector paired_sum(const Vector* parts) noexcept nogil:
    """Opposite edges first, so that mirror images round alike."""
    return plus(plus(parts[0], parts[1]), plus(parts[2], parts[3]))


cdef inline Vector place_between(GridBlock block, Index a, Index b) noexcept nogil:
    """The middle of the face, or of the edge, that two cells share."""
    return block.position(0.5 * (a.i + b.i), 0.5 * (a.j + b.j), 0.5 * (a.k + b.k))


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
