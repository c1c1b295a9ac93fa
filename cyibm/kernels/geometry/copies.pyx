"""Finding the bodies that reach into a block, and their copies across its periodic sides."""

import numpy as np

from libc.math cimport INFINITY, ceil, fabs, floor

from cyibm.kernels.core.arrays cimport new_array, rows_of, unset
from cyibm.kernels.core.block cimport GridBlock
from cyibm.kernels.core.vector cimport (
    component,
    dot,
    minus,
    plus,
    scaled,
    transformed,
    vector,
    vectors_of,
)

from cyibm.errors import CaseError

COPY = np.dtype([("body", np.intp), ("origin", float, 3), ("low", float, 3), ("high", float, 3)])

cdef double MARGIN = 8  # cells past the domain's edge within which a body can matter
cdef double PADDING = 1e-3  # of a box, in cells
cdef int MOST_COPIES = 10_000  # of one body

cdef struct Repeats:  # a body, and the whole periods by which it is shifted along each axis
    Copy own
    double[3] first, count


def find_copies(GridBlock block, boxes, is_bounded, poses, only=None):
    """An array of `COPY`, ordered by body. `only` is a mask of the bodies to take.

    `boxes` is [body, (low, high), 3], in each body's own frame.
    """
    cdef const Vector* corners = <Vector*>rows_of(boxes, 2 * sizeof(Vector))
    cdef const unsigned char* bounded = <unsigned char*>rows_of(is_bounded, 1)
    cdef const unsigned char* taken = NULL if only is None else <unsigned char*>rows_of(only, 1)
    cdef const Vector* position = vectors_of(poses.position)
    cdef const Vector* rotation = <Vector*>rows_of(poses.rotation, 3 * sizeof(Vector))
    cdef Py_ssize_t n, total = 0, bodies = len(boxes)
    cdef list memory = []
    cdef Repeats* repeats = <Repeats*>unset(memory, bodies, sizeof(Repeats))
    cdef double count
    for n in range(bodies):
        repeats[n].own = placed_box(
            n, corners + 2 * n, position[n], rotation + 3 * n,
            PADDING * block.finest if bounded[n] else INFINITY,
        )
        count = count_repeats(block, &repeats[n], bounded[n], taken == NULL or taken[n])
        if count > MOST_COPIES:
            raise CaseError(
                f"bodies[{n}] spans over {MOST_COPIES:,} periods of the domain; check "
                "that its size is in metres, or cut it down to one period"
            )
        total += <Py_ssize_t>count
    found = new_array(COPY, total)
    cdef Copy* copy = <Copy*>rows_of(found, sizeof(Copy))
    for n in range(bodies):
        copy = list_repeats(block, &repeats[n], copy)
    return found


cdef Copy placed_box(
    Py_ssize_t body, const Vector* corners, Vector origin, const Vector* rotation, double padding
) noexcept nogil:
    cdef Vector centre = transformed(rotation, plus(corners[0], corners[1]))
    cdef Vector own = minus(corners[1], corners[0]), pad = vector(padding, padding, padding)
    cdef Vector size = vector(
        dot(sizes(rotation[0]), own), dot(sizes(rotation[1]), own), dot(sizes(rotation[2]), own)
    )
    return Copy(
        body, origin, minus(plus(scaled(minus(centre, size), 0.5), origin), pad),
        plus(plus(scaled(plus(centre, size), 0.5), origin), pad),
    )


cdef inline Vector sizes(Vector a) noexcept nogil:
    return vector(fabs(a.x), fabs(a.y), fabs(a.z))


cdef inline double period(GridBlock block, int axis) noexcept nogil:
    return block.domain_cells[axis] * block.spacing[axis]


cdef double count_repeats(
    GridBlock block, Repeats* repeats, bint bounded, bint taken
) noexcept nogil:
    cdef double behind, ahead, margin = MARGIN * block.coarsest
    cdef int axis
    for axis in range(3):
        behind = (block.side_at(2 * axis) - margin) - component(repeats.own.high, axis)
        ahead = (block.side_at(2 * axis + 1) + margin) - component(repeats.own.low, axis)
        repeats.first[axis] = 0
        repeats.count[axis] = taken and (axis >= block.ndim or behind <= 0 <= ahead)
        if block.repeats[axis] and bounded and taken:
            repeats.first[axis] = ceil(behind / period(block, axis))
            repeats.count[axis] = floor(ahead / period(block, axis)) - repeats.first[axis] + 1
    if not repeats.count[0] * repeats.count[1] * repeats.count[2] > 0:
        repeats.count[0] = 0
    return repeats.count[0] * repeats.count[1] * repeats.count[2] if repeats.count[0] else 0


cdef Copy* list_repeats(GridBlock block, const Repeats* repeats, Copy* copy) noexcept nogil:
    """Returns the place after the last one written."""
    cdef const Copy* own = &repeats.own
    cdef Vector shift
    cdef int i, j, k
    for i in range(<int>repeats.count[0]):
        for j in range(<int>repeats.count[1]):
            for k in range(<int>repeats.count[2]):
                shift = vector(
                    (repeats.first[0] + i) * period(block, 0),
                    (repeats.first[1] + j) * period(block, 1),
                    (repeats.first[2] + k) * period(block, 2),
                )
                copy[0] = Copy(
                    own.body, plus(own.origin, shift), plus(own.low, shift), plus(own.high, shift)
                )
                copy += 1
    return copy
