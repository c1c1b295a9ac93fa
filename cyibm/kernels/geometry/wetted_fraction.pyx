"""Placing surface elements in the world, and finding how much of each touches gas."""

from collections import namedtuple

import numpy as np

from cython.parallel cimport prange
from libc.math cimport M_PI

from cyibm.kernels.core.block cimport GridBlock
from cyibm.kernels.core.team cimport team_for
from cyibm.kernels.core.vector cimport (
    Vector,
    component,
    dot,
    highest,
    lowest,
    minus,
    moved,
    plus,
    row_at,
    scaled,
    set_row,
    subrow_at,
    vector,
)
from cyibm.kernels.geometry.scene cimport Scene
from cyibm.kernels.geometry.surfaces cimport Hit, Placed, turned

from cyibm.kernels.core.layout import Layout

Wetted = namedtuple("Wetted", "placements body centres points arms normals areas")

cdef struct Element:  # in the world
    int placement
    Py_ssize_t index  # in the quadrature
    Vector centre, normal
    double fraction  # that is wet; at first, 1 if that is known

cdef Element _element
ELEMENT = Layout(<Element[:1]>&_element)


def wet_elements(Scene scene, quadrature, const unsigned char[::1] bodies, int threads):
    """The elements of a `Quadrature` that touch gas, on the bodies of a mask, as `Wetted`.

    Elements are parallelograms in their surface's frame: a centre, a normal and two edge vectors.
    The `centres` are those of their wetted parts, and may lie behind a mirror. The `points` are
    kept within the domain, and `arms` lead to them from the body's origin.
    """
    cdef const double[:, :] points = quadrature.elements.points
    cdef const double[:, :] normals = quadrature.elements.normals
    cdef const double[:, :, :] spans = quadrature.elements.spans
    cdef Element[::1] elements = listed(scene, quadrature.starts, bodies, 2 * quadrature.size)
    cdef Element* element
    cdef const Placed* placed
    cdef Py_ssize_t n, wet = 0
    threads = team_for(elements.shape[0] // 4, threads)
    for n in prange(elements.shape[0], nogil=True, schedule="guided", num_threads=threads):
        element = &elements[n]
        placed = &scene.placed[element.placement]
        element.normal = turned(placed, row_at(normals, element.index))
        element.centre = plus(placed.origin, turned(placed, row_at(points, element.index)))
        if element.fraction == 0:
            element.fraction = wetted_fraction(
                scene, element.placement, &element.centre, element.normal,
                turned(placed, subrow_at(spans, element.index, 0)),
                turned(placed, subrow_at(spans, element.index, 1)),
            )
    for n in range(elements.shape[0]):
        if elements[n].fraction > 0:
            elements[wet] = elements[n]
            wet += 1
    return tabulated(scene, quadrature, elements, wet)


cdef Element[::1] listed(
    Scene scene, const Py_ssize_t[::1] starts, const unsigned char[::1] bodies, double margin
):
    """Each element of each placement of the `bodies`."""
    cdef Py_ssize_t n, index, body, count = 0
    cdef bint is_wet_all_over
    for n in range(scene.count):
        body = scene.listed[n].body
        if bodies[body]:
            count += starts[body + 1] - starts[body]
    cdef Element[::1] elements = ELEMENT.empty(count)
    count = 0
    for n in range(scene.count):
        body = scene.listed[n].body
        if bodies[body]:
            is_wet_all_over = is_in_the_open(scene, n, margin)
            for index in range(starts[body], starts[body + 1]):
                elements[count].placement, elements[count].index = n, index
                elements[count].fraction = is_wet_all_over
                count += 1
    return elements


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


cdef tabulated(Scene scene, quadrature, const Element[::1] elements, Py_ssize_t count):
    cdef const double[:] own_areas = quadrature.elements.areas
    cdef int[::1] placements = np.empty(count, np.intc)
    cdef Py_ssize_t[::1] body = np.empty(count, np.intp)
    cdef double[:, ::1] centres = np.empty((count, 3)), points = np.empty((count, 3))
    cdef double[:, ::1] arms = np.empty((count, 3)), normals = np.empty((count, 3))
    cdef double[::1] areas = np.empty(count)
    cdef GridBlock block = scene.block
    cdef Vector point, low = vector(block.side_at(0), block.side_at(2), block.side_at(4))
    cdef Vector high = vector(block.side_at(1), block.side_at(3), block.side_at(5))
    cdef Py_ssize_t n
    for n in range(count):
        placements[n], body[n] = elements[n].placement, scene.listed[elements[n].placement].body
        point = lowest(highest(elements[n].centre, low), high)
        set_row(centres, n, elements[n].centre)
        set_row(points, n, point)
        set_row(arms, n, minus(point, scene.listed[placements[n]].origin))
        set_row(normals, n, elements[n].normal)
        areas[n] = elements[n].fraction * own_areas[elements[n].index]
        areas[n] *= 2 * M_PI * point.y if block.axisymmetric else 1
    return Wetted(
        placements.base, body.base, centres.base, points.base, arms.base, normals.base, areas.base
    )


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
    Scene scene, int placement, Vector* centre, Vector normal, Vector along, Vector across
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
        point = moved(moved(centre[0], along, i % 2 - 0.5), across, i // 2 - 0.5)
        if not is_past(scene.block, plus(point, lift), True):
            wet += is_wet(scene, placement, point, centre[0], normal)
    if wet == 0 or wet == corners:
        return wet > 0
    wet = 0
    for j in range(rows):
        for i in range(columns):
            point = moved(centre[0], along, (i + 0.5) / columns - 0.5)
            point = moved(point, across, (j + 0.5) / rows - 0.5)
            if is_wet(scene, placement, point, centre[0], normal):
                wet, total = wet + 1, plus(total, point)
                shown += not is_past(scene.block, plus(point, lift), True)
    if wet:
        centre[0] = scaled(total, 1.0 / wet)
    return shown / <double>(columns * rows)
