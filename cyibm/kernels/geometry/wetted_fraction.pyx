"""Placing surface elements in the world, and finding how much of each touches gas."""

from collections import namedtuple

cimport cython
from libc.math cimport M_PI

from cyibm.kernels.core.arrays cimport DOUBLE, FLAG, INDEX, INT, new_array, rows_of, unset, zeroed
from cyibm.kernels.core.block cimport GridBlock
from cyibm.kernels.core.loops cimport Task, for_each
from cyibm.kernels.core.vector cimport (
    Vector,
    component,
    dot,
    highest,
    load,
    lowest,
    minus,
    moved,
    plus,
    scaled,
    store,
    vector,
    vectors_of,
)
from cyibm.kernels.geometry.scene cimport Scene
from cyibm.kernels.geometry.surfaces cimport Hit, Placed, turned

Wetted = namedtuple("Wetted", "placements body centres points arms normals areas is_closed")

cdef struct Element:  # in the world
    int placement
    Py_ssize_t index  # in the quadrature
    Vector centre, normal
    double fraction  # that is wet; at first, 1 if that is known


def wet_elements(Scene scene, quadrature, bodies, int threads):
    """The elements of a `Quadrature` that touch gas, on the bodies of a mask, as `Wetted`.

    Elements are parallelograms in their surface's frame: a centre, a normal and two edge vectors.
    The `centres` are those of their wetted parts, and may lie behind a mirror. The `points` are
    kept within the domain, and `arms` lead to them from the body's origin. `is_closed` says of
    each body whether all of it is wet.
    """
    cdef const unsigned char* taken = <unsigned char*>rows_of(bodies, 1)
    cdef const Py_ssize_t* starts = <Py_ssize_t*>rows_of(quadrature.starts, sizeof(Py_ssize_t))
    cdef Py_ssize_t n, index, body, wet = 0, count = 0
    for n in range(scene.count):
        body = scene.listed[n].body
        count += taken[body] * (starts[body + 1] - starts[body])
    cdef list memory = []
    cdef Element* elements = <Element*>unset(memory, count, sizeof(Element))
    cdef Element* element = elements
    cdef bint is_wet_all_over
    for n in range(scene.count):
        body = scene.listed[n].body
        is_wet_all_over = taken[body] and is_in_the_open(scene, n, 2 * quadrature.size)
        for index in range(starts[body], starts[body + taken[body]]):
            element.placement, element.index, element.fraction = n, index, is_wet_all_over
            element += 1

    cdef Wetting job = Wetting.__new__(Wetting)
    job.scene, job.elements, own = scene, elements, quadrature.elements
    job.points, job.normals = vectors_of(own.points), vectors_of(own.normals)
    job.spans = <Vector*>rows_of(own.spans, 2 * sizeof(Vector))
    for_each(<Task>job.place, <void*>job, count, threads, 128)
    for n in range(count):
        if wet < n:
            elements[wet] = elements[n]
        wet += elements[n].fraction > 0
    return tabulated(scene, quadrature, elements, wet)


@cython.final
cdef class Wetting:
    cdef Scene scene
    cdef Element* elements
    cdef const Vector* points  # this and the next two are the quadrature's
    cdef const Vector* normals
    cdef const Vector* spans

    cdef void place(self, Py_ssize_t n) noexcept nogil:
        cdef Element* element = self.elements + n
        cdef const Placed* placed = &self.scene.placed[element.placement]
        cdef const Vector* spans = self.spans + 2 * element.index
        element.normal = turned(placed, self.normals[element.index])
        element.centre = plus(placed.origin, turned(placed, self.points[element.index]))
        if element.fraction == 0:
            element.fraction = wetted_fraction(
                self.scene, element.placement, &element.centre.x, element.normal,
                turned(placed, spans[0]), turned(placed, spans[1]),
            )


cdef bint is_in_the_open(Scene scene, int placement, double margin) noexcept nogil:
    """Whether no side and no other surface comes within a margin of a placement's box."""
    cdef const Placed* own = &scene.placed[placement]
    cdef int[3] first, last
    cdef Vector corner
    cdef int side, j, k, row
    for side in range(2 * scene.block.ndim):
        corner = own.high if side % 2 else own.low
        if scene.block.beyond(side, component(corner, side // 2)) > -margin:
            return False
    scene.bin_range(placement, margin, first, last)
    for k in range(first[2], last[2] + 1):
        for j in range(first[1], last[1] + 1):
            row = scene.bins[0] * (j + scene.bins[1] * k)
            if scene.bin_start[row + last[0] + 1] - scene.bin_start[row + first[0]] > (
                last[0] + 1 - first[0]
            ):
                return False
    return True


cdef tabulated(Scene scene, quadrature, const Element* elements, Py_ssize_t count):
    cdef const double* own_areas = <double*>rows_of(quadrature.elements.areas, sizeof(double))
    cdef const double* whole = <double*>rows_of(quadrature.whole_areas, sizeof(double))
    cdef Py_ssize_t n, bodies = len(quadrature.whole_areas)
    found = Wetted(
        new_array(INT, count), new_array(INDEX, count), new_array(DOUBLE, count, 3),
        new_array(DOUBLE, count, 3), new_array(DOUBLE, count, 3), new_array(DOUBLE, count, 3),
        new_array(DOUBLE, count), new_array(FLAG, bodies),
    )
    cdef int* placements = <int*>rows_of(found.placements, sizeof(int))
    cdef Py_ssize_t* body = <Py_ssize_t*>rows_of(found.body, sizeof(Py_ssize_t))
    cdef Vector* centres = vectors_of(found.centres)
    cdef Vector* points = vectors_of(found.points)
    cdef Vector* arms = vectors_of(found.arms)
    cdef Vector* normals = vectors_of(found.normals)
    cdef double* areas = <double*>rows_of(found.areas, sizeof(double))
    cdef unsigned char* is_closed = <unsigned char*>rows_of(found.is_closed, 1)
    cdef list memory = []
    cdef double* wetted = <double*>zeroed(memory, bodies, sizeof(double))
    cdef GridBlock block = scene.block
    cdef Vector low = vector(block.side_at(0), block.side_at(2), block.side_at(4))
    cdef Vector high = vector(block.side_at(1), block.side_at(3), block.side_at(5))
    for n in range(count):
        placements[n], body[n] = elements[n].placement, scene.listed[elements[n].placement].body
        centres[n], normals[n] = elements[n].centre, elements[n].normal
        points[n] = lowest(highest(centres[n], low), high)
        arms[n] = minus(points[n], scene.listed[placements[n]].origin)
        areas[n] = elements[n].fraction * own_areas[elements[n].index]
        wetted[body[n]] += areas[n]
        areas[n] *= 2 * M_PI * points[n].y if block.axisymmetric else 1
    for n in range(bodies):
        is_closed[n] = wetted[n] > (1 - 1e-9) * whole[n]
    return found


cdef bint is_wet(
    Scene scene, int placement, Vector point, Vector centre, Vector normal
) noexcept nogil:
    """Whether gas, or its mirror image, touches a point of the element at `centre`."""
    cdef double step = 1e-4 * scene.block.finest
    if is_past(scene.block, moved(point, normal, step), False):
        return False
    cdef int bin_index = scene.bin_at(point)
    if scene.bin_start[bin_index + 1] - scene.bin_start[bin_index] < 2:
        return True
    # A flat element stands off a curved surface, and may overhang an edge: go to the true one.
    cdef Hit hit = scene.nearest_on(placement, point)
    point = hit.point
    if dot(hit.normal, normal) < 0.7:
        point = moved(point, minus(centre, point), 0.01)
    cdef Vector above = moved(point, normal, step)
    return (
        not scene.in_solid(above, placement, scene.count)
        # Where two surfaces coincide, the earlier one counts.
        and not scene.in_solid(moved(point, normal, -step), -1, placement)
    )


cdef inline bint is_past(GridBlock block, Vector point, bint mirror) noexcept nogil:
    """Whether a point lies past one of the sides that are mirrors, or of those that are not."""
    cdef int side
    for side in range(2 * block.ndim):
        if block.mirrors[side] == mirror and block.beyond(side, component(point, side // 2)) > 0:
            return True
    return False


cdef double wetted_fraction(
    Scene scene, int placement, double* centre, Vector normal, Vector along, Vector across
) noexcept nogil:
    """The fraction of an element that touches gas. Moves `centre` to the middle of that part.

    If its corners are all wet or all dry, so is the element. Otherwise it is sampled finely. A
    mirror cuts its area but leaves its centre, so that a half model has the whole one's points.
    """
    cdef bint planar = scene.block.ndim == 2
    cdef int columns = 64 if planar else 16, rows = 1 if planar else 16
    cdef int corners = 2 if planar else 4, wet = 0, shown = 0, i, j
    cdef Vector lift = scaled(normal, 1e-4 * scene.block.finest)
    cdef Vector point, total = vector(0, 0, 0)
    for i in range(corners):
        point = moved(moved(load(centre), along, i % 2 - 0.5), across, i // 2 - 0.5)
        if not is_past(scene.block, plus(point, lift), True):
            wet += is_wet(scene, placement, point, load(centre), normal)
    if wet == 0 or wet == corners:
        return wet > 0
    wet = 0
    for j in range(rows):
        for i in range(columns):
            point = moved(load(centre), along, (i + 0.5) / columns - 0.5)
            point = moved(point, across, (j + 0.5) / rows - 0.5)
            if is_wet(scene, placement, point, load(centre), normal):
                wet, total = wet + 1, plus(total, point)
                shown += not is_past(scene.block, plus(point, lift), True)
    if wet:
        store(scaled(total, 1.0 / wet), centre)
    return shown / <double>(columns * rows)
