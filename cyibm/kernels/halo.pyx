"""Filling the halo past one side of the domain."""

from cython.parallel cimport prange
from libc.math cimport pow, sqrt

from cyibm.kernels.lattice cimport HALO, Lattice
from cyibm.kernels.primitive cimport Layout, Primitive, layout_of, read_gas, write_gas
from cyibm.kernels.real cimport real
from cyibm.kernels.vector cimport Vector, along, dot, load, moved
from cyibm.kernels.wall cimport Reflection, WallCondition, ghost_gas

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
    Lattice lattice, real[:, ::1] state, double gamma, int axis, bint high, Rule rule,
    const double[:, ::1] values, const double[::1] gravity, int threads,
):
    """Fill the halo past the low or high side of `axis`, its edges and corners included.

    `values` has one row for the whole side, or a row per node of the side, halo included,
    with the lower of the other two axes running fastest.
    """
    cdef Layout layout = layout_of(state.shape[0], state.shape[1], gamma)
    cdef int sign = -1 if high else 1, fast = axis == 0, slow = 1 if axis == 2 else 2
    cdef Side side = Side(
        rule, sign * lattice.stride[axis], lattice.cells[axis], lattice.spacing[axis],
        along(axis, sign), load(&gravity[0]),
    )
    cdef Py_ssize_t width = lattice.cells[fast] + 2 * lattice.halo[fast]
    cdef Py_ssize_t count = width * (lattice.cells[slow] + 2 * lattice.halo[slow])
    cdef Py_ssize_t n, edge = (HALO + high * (side.cells - 1)) * lattice.stride[axis]
    if count < 2000:
        threads = 1
    for n in prange(count, nogil=True, schedule="static", num_threads=threads):
        fill_line(
            &state[0, edge + n % width * lattice.stride[fast] + n // width * lattice.stride[slow]],
            layout, &side, &values[n if values.shape[0] > 1 else 0, 0],
        )


cdef void fill_line(real* edge, Layout layout, const Side* side, const double* row) noexcept nogil:
    """Fill the halo nodes behind `edge`, the last node inside the domain."""
    cdef Primitive gas
    cdef real* ghost
    cdef Py_ssize_t variable, source
    cdef int layer
    if side.rule == FAR_FIELD:
        gas = far_field(read_gas(edge, layout), (<Primitive*>row)[0], side.normal, layout.gamma)
    for layer in range(HALO):
        ghost = edge - (layer + 1) * side.inward
        if side.rule == PERIODIC or side.rule == OUTFLOW:
            source = side.inward * (side.cells if side.rule == PERIODIC else 1)
            for variable in range(layout.ndim + 2):
                ghost[variable * layout.size] = ghost[variable * layout.size + source]
            continue
        if side.rule == INFLOW:
            gas = (<const Primitive*>row)[layer]
        elif side.rule == WALL:
            gas = read_gas(edge + min(layer, side.cells - 1) * side.inward, layout)
            gas = ghost_gas(
                gas, <const WallCondition*>row, side.normal,
                Reflection(1, (layer + 0.5) * side.spacing, 1), side.gravity,
            )
        write_gas(ghost, layout, gas)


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
