"""Finding the bodies that reach into a block, and their copies across its periodic sides."""

from libc.math cimport INFINITY, ceil, fabs, floor

from cyibm.kernels.core.block cimport GridBlock
from cyibm.kernels.core.vector cimport (
    Matrix,
    component,
    dot,
    matrix_at,
    minus,
    plus,
    row_at,
    scaled,
    subrow_at,
    transformed,
    vector,
)

from cyibm.errors import CaseError
from cyibm.kernels.core.layout import Layout

cdef Copy _copy
COPY = Layout(<Copy[:1]>&_copy)

cdef double MARGIN = 8  # cells past the domain's edge within which a body can matter
cdef double PADDING = 1e-3  # of a box, in cells
cdef int MOST_COPIES = 10_000  # of one body

cdef struct Repeats:  # the whole periods by which a body is shifted along each axis
    double[3] first, count
    double total


def find_copies(
    GridBlock block, const double[:, :, ::1] boxes, const unsigned char[::1] is_bounded, poses,
    const unsigned char[::1] only=None,
):
    """An array of `COPY`, ordered by body. `only` is a mask of the bodies to take.

    `boxes` is [body, (low, high), 3], in each body's own frame.
    """
    cdef const double[:, :] position = poses.position
    cdef const double[:, :, :] rotation = poses.rotation
    cdef Copy[::1] copies = COPY.empty(boxes.shape[0])
    cdef Copy[::1] more
    cdef Copy own
    cdef Repeats repeats
    cdef Py_ssize_t n, count = 0
    for n in range(boxes.shape[0]):
        if only is not None and not only[n]:
            continue
        own = placed_box(
            n, subrow_at(boxes, n, 0), subrow_at(boxes, n, 1), row_at(position, n),
            matrix_at(rotation, n), PADDING * block.finest if is_bounded[n] else INFINITY,
        )
        repeats = repeats_of(block, own, is_bounded[n])
        if repeats.total > MOST_COPIES:
            raise CaseError(
                f"bodies[{n}] spans over {MOST_COPIES:,} periods of the domain; check "
                "that its size is in metres, or cut it down to one period"
            )
        if count + repeats.total > copies.shape[0]:
            more = COPY.empty(2 * (count + <Py_ssize_t>repeats.total))
            more[:count] = copies[:count]
            copies = more
        if repeats.total > 0:
            count = list_repeats(block, own, repeats, copies, count)
    return copies[:count]


cdef Copy placed_box(
    Py_ssize_t body, Vector low, Vector high, Vector origin, Matrix rotation, double padding
) noexcept nogil:
    cdef Vector centre = transformed(rotation, plus(low, high))
    cdef Vector own = minus(high, low), pad = vector(padding, padding, padding)
    cdef Vector size = vector(
        dot(sizes(rotation.x), own), dot(sizes(rotation.y), own), dot(sizes(rotation.z), own)
    )
    return Copy(
        body, origin, minus(plus(scaled(minus(centre, size), 0.5), origin), pad),
        plus(plus(scaled(plus(centre, size), 0.5), origin), pad),
    )


cdef inline Vector sizes(Vector a) noexcept nogil:
    return vector(fabs(a.x), fabs(a.y), fabs(a.z))


cdef inline double period(GridBlock block, int axis) noexcept nogil:
    return block.domain_cells[axis] * block.spacing[axis]


cdef Repeats repeats_of(GridBlock block, Copy own, bint is_bounded) noexcept nogil:
    cdef double behind, ahead, margin = MARGIN * block.coarsest
    cdef Repeats repeats
    cdef int axis
    for axis in range(3):
        behind = (block.side_at(2 * axis) - margin) - component(own.high, axis)
        ahead = (block.side_at(2 * axis + 1) + margin) - component(own.low, axis)
        repeats.first[axis], repeats.count[axis] = 0, axis >= block.ndim or behind <= 0 <= ahead
        if block.repeats[axis] and is_bounded:
            repeats.first[axis] = ceil(behind / period(block, axis))
            repeats.count[axis] = floor(ahead / period(block, axis)) - repeats.first[axis] + 1
    repeats.total = repeats.count[0] * repeats.count[1] * repeats.count[2]
    return repeats


cdef Py_ssize_t list_repeats(
    GridBlock block, Copy own, Repeats repeats, Copy[::1] copies, Py_ssize_t count
) noexcept nogil:
    """After the first `count` of the `copies`. Returns their new count."""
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
                copies[count] = Copy(
                    own.body, plus(own.origin, shift), plus(own.low, shift), plus(own.high, shift)
                )
                count += 1
    return count
