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

from cython.parallel cimport prange
from libc.math cimport fabs, sqrt
from libc.string cimport memcpy

from cyibm.kernels.core.arrays cimport rows_of, unset
from cyibm.kernels.core.block cimport GAS, GridBlock, Index, along_axis, first_from, stepped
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

cdef struct Search:
    const unsigned char* kind
    const unsigned char* behind_wall
    const Py_ssize_t* keys  # of the faces, ascending: 6 * node + direction
    WallFace* faces
    Py_ssize_t count

cdef struct Edge:  # of a face, with the four cells round it; those from 0 to `arc` are joined gas
    Index[4] cells  # the face's own, the one beside it, the one diagonally across, the one behind
    int axis, sign  # the step from the face's cell to the one behind it
    int across, way  # the step to the one beside it
    int arc


def find_wall_faces(Scene scene, kind, ghosts, cuts, behind_wall, int threads):
    """The keys, `WALL_FACE` and `RIBBON` arrays, for the gas cells next to some ghost nodes.

    `cuts` holds the keys of further faces: those between two gas cells that a thin part parts.
    """
    cdef GridBlock block = scene.block
    cdef const unsigned char* kinds = <unsigned char*>rows_of(kind, 1)
    keys = face_keys(block, kinds, ghosts, cuts)
    cdef Py_ssize_t n, count = 0
    cdef int each, edges = 2 * (block.ndim - 1)
    faces, ribbons = np.empty(len(keys), WALL_FACE), np.empty(edges * len(keys), RIBBON)
    cdef Ribbon* ribbon = <Ribbon*>rows_of(ribbons, sizeof(Ribbon))
    cdef Search stairs = Search(
        kinds, <unsigned char*>rows_of(behind_wall, 1),
        <Py_ssize_t*>rows_of(keys, sizeof(Py_ssize_t)), <WallFace*>rows_of(faces, sizeof(WallFace)),
        len(keys),
    )
    cdef list memory = []
    cdef int* written = <int*>unset(memory, stairs.count, sizeof(int))
    for n in prange(stairs.count, nogil=True, schedule="guided", num_threads=threads):
        written[n] = measure_face(scene, block, &stairs, n, ribbon + edges * n)
    for n in range(stairs.count):
        for each in range(written[n]):
            ribbon[count] = ribbon[edges * n + each]
            count += 1
    return keys, faces, ribbons[:count]


cdef face_keys(GridBlock block, const unsigned char* kind, ghosts, cuts):
    """Ascending, and each once."""
    cdef const Py_ssize_t* ghost = <Py_ssize_t*>rows_of(ghosts, sizeof(Py_ssize_t))
    cdef Py_ssize_t n, node, kept = 0, count = len(cuts)
    found = np.empty(2 * block.ndim * len(ghosts) + count, np.intp)
    cdef Py_ssize_t* keys = <Py_ssize_t*>rows_of(found, sizeof(Py_ssize_t))
    cdef int direction
    cdef Index index
    memcpy(keys, rows_of(cuts, sizeof(Py_ssize_t)), count * sizeof(Py_ssize_t))
    for n in range(len(ghosts)):
        index = block.index(ghost[n])
        for direction in range(2 * block.ndim * (kind[ghost[n]] != GAS)):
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


cdef Py_ssize_t face_at(
    const Search* stairs, Py_ssize_t node, int axis, int sign
) noexcept nogil:
    """The index of a cell's face, or -1 if no wall lies behind it."""
    cdef Py_ssize_t key = 6 * node + 2 * axis + (sign > 0)
    cdef Py_ssize_t n = first_from(stairs.keys, stairs.count, key)
    return n if n < stairs.count and stairs.keys[n] == key else -1


cdef Py_ssize_t face_across(GridBlock block, const Search* stairs, Edge* edge) noexcept nogil:
    """Walk round an edge through the gas, to the next face of the staircase. Sets `arc`."""
    cdef Py_ssize_t face = -1
    edge.arc = 0
    face = face_at(stairs, node_at(block, edge.cells[0]), edge.across, edge.way)
    if face >= 0:
        return face
    edge.arc = 1
    if node_at(block, edge.cells[1]) < 0:  # a side of the domain
        return -1
    face = face_at(stairs, node_at(block, edge.cells[1]), edge.axis, edge.sign)
    if face >= 0:
        return face
    edge.arc = 2
    face = face_at(stairs, node_at(block, edge.cells[2]), edge.across, -edge.way)
    if face >= 0:
        return face
    edge.arc = 3  # round the tip of a thin part, to the face's other side
    return face_at(stairs, node_at(block, edge.cells[3]), edge.axis, -edge.sign)


cdef int measure_face(
    Scene scene, GridBlock block, Search* stairs, Py_ssize_t index, Ribbon* ribbons
) noexcept nogil:
    """Fill in a face. Write those of its ribbons that no earlier face has, and count them."""
    cdef WallFace* face = &stairs.faces[index]
    cdef Edge edge
    cdef Ribbon* ribbon
    cdef Py_ssize_t other
    cdef Vector to_wall, area, both, total = vector(0, 0, 0), shift = total, pair
    cdef int count = 0, edges = 0, across, way
    face.node, face.direction = stairs.keys[index] // 6, stairs.keys[index] % 6
    edge.axis, edge.sign = face.direction // 2, 2 * (face.direction % 2) - 1
    edge.cells[0] = block.index(face.node)
    edge.cells[3] = stepped(edge.cells[0], edge.axis, edge.sign)
    cdef Vector inward = along(edge.axis, -edge.sign)
    cdef Vector centre = place_between(block, edge.cells[0], edge.cells[3])
    cdef Hit hit = wall_facing(
        scene, centre, block.place(edge.cells[0]), inward, &face.placement
    )
    face.placement = max(face.placement, 0)
    face.body = scene.listed[face.placement].body

    for across in range(3):
        if across == edge.axis or not block.halo[across]:
            continue
        both = pair = vector(0, 0, 0)
        for way in range(-1, 2, 2):
            edge.across, edge.way = across, way
            edge.cells[1] = stepped(edge.cells[0], across, way)
            edge.cells[2] = stepped(edge.cells[3], across, way)
            other = face_across(block, stairs, &edge)
            ribbon = ribbons + count
            to_wall = measure_ribbon(
                scene, block, stairs, &edge, ribbon, other < 0 or other > index
            )
            both, pair, edges = plus(both, load(ribbon.area)), plus(pair, to_wall), edges + 1
            if other < 0 or other > index:
                ribbon.first, ribbon.second = index, other
                count += 1
        total, shift = plus(total, both), plus(shift, pair)
    face.volume = block.volume(edge.cells[0])
    face.size = block.finest * face.volume / block.width(
        edge.axis, along_axis(edge.cells[0], edge.axis)
    )
    face.size *= block.turn_at(centre.y) / block.turn_at(block.coordinate(1, edge.cells[0].j))
    area = moved(total, inward, face.size)
    shift = scaled(shift, 1.0 / edges) if edges else minus(hit.point, centre)
    store(area, face.area)
    store(plus(centre, shift), face.point)
    face.sliver = -dot(shift, inward) * face.size / block.finest
    return count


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
    Scene scene, GridBlock block, const Search* stairs, const Edge* edge, Ribbon* ribbon,
    bint with_weights,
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
    if with_weights:
        weigh_ribbon(
            scene, block, stairs, edge, unit(plus(first.normal, second.normal)), 0.5 * up / deep,
            0.5 * along_face / wide, ribbon,
        )
    return step


cdef void weigh_ribbon(
    Scene scene, GridBlock block, const Search* stairs, const Edge* edge, Vector normal,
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
