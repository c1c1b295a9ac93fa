"""Filling the halo past one side of the domain."""

from cython.parallel cimport prange
from libc.math cimport pow, sqrt

from cyibm.kernels.core.block cimport HALO, GridBlock
from cyibm.kernels.core.primitive cimport Primitive, StateView, read_gas, view_of, write_gas
from cyibm.kernels.core.real cimport real
from cyibm.kernels.core.vector cimport Vector, along, dot, load, moved
from cyibm.kernels.wall.stencils cimport Coefficients
from cyibm.kernels.wall.three_step cimport WallCondition, ghost_from_prediction, hydrostatic_ratio

cpdef enum Rule:  # with what each row of `values` holds
    PERIODIC  # nothing
    OUTFLOW  # nothing
    INFLOW  # a Primitive per halo layer, innermost first
    FAR_FIELD  # a Primitive
    WALL  # a WallCondition

cdef struct Side:
    Rule rule
    Py_ssize_t inward  # from one node to the next, into the domain
    int cells
    double spacing
    Vector normal, gravity


def fill_side(
    GridBlock block, real[:, ::1] state, double gamma, int axis, bint high, Rule rule,
    const double[:, ::1] values, const double[::1] gravity, int threads,
):
    """Fill the halo past the low or high side of `axis`, its edges and corners included.

    `values` has one row for the whole side, or a row per node of the side, halo included,
    with the lower of the other two axes running fastest.
    """
    cdef StateView view = view_of(state.base, gamma)
    cdef int sign = -1 if high else 1, fast = axis == 0, slow = 1 if axis == 2 else 2
    cdef Side side = Side(
        rule, sign * block.stride[axis], block.cells[axis], block.spacing[axis],
        along(axis, sign), load(&gravity[0]),
    )
    cdef Py_ssize_t width = block.cells[fast] + 2 * block.halo[fast]
    cdef Py_ssize_t count = width * (block.cells[slow] + 2 * block.halo[slow])
    cdef Py_ssize_t n, edge = (HALO + high * (side.cells - 1)) * block.stride[axis]
    if count < 2000:
        threads = 1
    for n in prange(count, nogil=True, schedule="static", num_threads=threads):
        fill_line(
            &state[0, 0], edge + n % width * block.stride[fast] + n // width * block.stride[slow],
            &view, &side, &values[n if values.shape[0] > 1 else 0, 0],
        )


cdef void fill_line(
    real* values, Py_ssize_t edge, const StateView* state, const Side* side, const double* row
) noexcept nogil:
    """Fill the halo nodes behind `edge`, the last node inside the domain."""
    cdef Primitive gas, image
    cdef Py_ssize_t variable, source, ghost
    cdef double depth
    cdef int layer
    if side.rule == FAR_FIELD:
        gas = far_field(read_gas(state, edge), (<Primitive*>row)[0], side.normal, state.gamma)
    for layer in range(HALO):
        ghost = edge - (layer + 1) * side.inward
        if side.rule == PERIODIC or side.rule == OUTFLOW:
            source = ghost + side.inward * (side.cells if side.rule == PERIODIC else 1)
            for variable in range(state.ndim + 2):
                values[variable * state.size + ghost] = values[variable * state.size + source]
            continue
        if side.rule == INFLOW:
            gas = (<const Primitive*>row)[layer]
        elif side.rule == WALL:
            image = read_gas(state, edge + min(layer, side.cells - 1) * side.inward)
            depth = (layer + 0.5) * side.spacing
            gas = ghost_from_prediction(
                image, <const WallCondition*>row, side.normal, Coefficients(1, 1, depth)
            )
            gas.pressure *= hydrostatic_ratio(
                dot(side.gravity, side.normal), 2 * depth, image.temperature
            )
        write_gas(state, ghost, gas)


cdef Primitive far_field(
    Primitive inner, Primitive far, Vector normal, double gamma
) noexcept nogil:
    """The gas where the incoming Riemann invariant is the far state's and the outgoing the inner.

    Each invariant follows its own isentrope, so a hot wake leaves without a false pressure.
    Entropy and tangential velocity come from upwind.
    """
    cdef double far_speed = dot(far.velocity, normal), inner_speed = dot(inner.velocity, normal)
    cdef double far_sound = sqrt(gamma * far.temperature)
    cdef double inner_sound = sqrt(gamma * inner.temperature)
    if far_speed >= far_sound:
        return far
    if inner_speed <= -inner_sound:
        return inner

    # Sound speeds at the boundary, as multiples of those on either side.
    cdef double half = 0.5 * (gamma - 1)
    cdef double ratio = pow(far.pressure / inner.pressure, half / gamma)
    cdef double far_factor = max(
        (far_sound + inner_sound + half * (far_speed - inner_speed))
        / (far_sound + inner_sound * ratio),
        0.1,  # the two gases may part faster than they can expand
    )
    cdef double speed = far_speed + far_sound * (1 - far_factor) / half
    cdef Primitive gas = far if speed > 0 else inner
    cdef double factor = far_factor if speed > 0 else far_factor * ratio
    gas.velocity = moved(gas.velocity, normal, speed - dot(gas.velocity, normal))
    gas.pressure *= pow(factor, gamma / half)
    gas.temperature *= factor * factor
    return gas
