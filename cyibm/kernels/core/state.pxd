# Converting one node between the stored conserved variables (rho, rho V, rho e_T) and the
# primitive ones (V, p, T).

cimport cython

from cyibm.kernels.core.gas_law cimport MASS, MOMENTUM, energy_row, internal_energy_at, pressure_of
from cyibm.kernels.core.vector cimport Vector, dot, moved, scaled, vector

cdef struct Primitive:
    Vector velocity
    double pressure
    double temperature  # p / rho, because the solver's units make R = 1

cdef struct Parcel:  # the form that suits an account of mass and energy
    double density
    Vector velocity
    double internal  # energy per volume

cdef struct Carried:  # the conserved quantities, or a flux of them
    double mass
    Vector momentum
    double energy


cdef class Numbers:
    cdef float[:, ::1] singles
    cdef double[:, ::1] doubles
    cdef bint is_single


@cython.final
cdef class FlowState(Numbers):
    cdef int ndim
    cdef double gamma


cdef inline double number(Numbers table, int row, Py_ssize_t node) noexcept nogil:
    return table.singles[row, node] if table.is_single else table.doubles[row, node]


cdef inline void set_number(Numbers table, int row, Py_ssize_t node, double value) noexcept nogil:
    if table.is_single:
        table.singles[row, node] = <float>value
    else:
        table.doubles[row, node] = value


cdef inline Parcel read_parcel(FlowState state, Py_ssize_t node) noexcept nogil:
    cdef double density = number(state, MASS, node)
    cdef double energy = number(state, energy_row(state.ndim), node)
    cdef Vector momentum = vector(
        number(state, MOMENTUM, node), number(state, MOMENTUM + 1, node),
        number(state, MOMENTUM + 2, node) if state.ndim == 3 else 0,
    )
    cdef Vector velocity = scaled(momentum, 1 / density)
    return Parcel(density, velocity, energy - 0.5 * dot(momentum, velocity))


cdef inline void write_parcel(FlowState state, Py_ssize_t node, Parcel gas) noexcept nogil:
    cdef double kinetic = 0.5 * gas.density * dot(gas.velocity, gas.velocity)
    set_number(state, MASS, node, gas.density)
    set_number(state, MOMENTUM, node, gas.density * gas.velocity.x)
    set_number(state, MOMENTUM + 1, node, gas.density * gas.velocity.y)
    if state.ndim == 3:
        set_number(state, MOMENTUM + 2, node, gas.density * gas.velocity.z)
    set_number(state, energy_row(state.ndim), node, gas.internal + kinetic)


cdef inline Primitive primitive_of(Parcel gas, double gamma) noexcept nogil:
    cdef double pressure = pressure_of(gas.internal, gamma)
    return Primitive(gas.velocity, pressure, pressure * (1 / gas.density))


cdef inline Primitive read_gas(FlowState state, Py_ssize_t node) noexcept nogil:
    return primitive_of(read_parcel(state, node), state.gamma)


cdef inline void write_gas(FlowState state, Py_ssize_t node, Primitive gas) noexcept nogil:
    cdef double internal = internal_energy_at(gas.pressure, state.gamma)
    write_parcel(state, node, Parcel(gas.pressure / gas.temperature, gas.velocity, internal))


cdef inline Primitive zero_gas() noexcept nogil:
    cdef Primitive total
    total.velocity, total.pressure, total.temperature = vector(0, 0, 0), 0, 0
    return total


cdef inline void accumulate(Primitive* total, Primitive gas, double weight) noexcept nogil:
    """total += weight * gas, variable by variable."""
    total.velocity = moved(total.velocity, gas.velocity, weight)
    total.pressure += weight * gas.pressure
    total.temperature += weight * gas.temperature


cdef inline Carried content(Parcel gas) noexcept nogil:
    """U of Eq. (25)."""
    cdef Vector momentum = scaled(gas.velocity, gas.density)
    return Carried(gas.density, momentum, gas.internal + 0.5 * dot(momentum, gas.velocity))


cdef inline Carried convected(Parcel gas, Vector area, double gamma) noexcept nogil:
    """F . area, with the F of Eq. (25)."""
    cdef Carried held = content(gas)
    cdef double volume = dot(gas.velocity, area), pressure = pressure_of(gas.internal, gamma)
    return Carried(
        held.mass * volume, moved(scaled(held.momentum, volume), area, pressure),
        (held.energy + pressure) * volume,
    )


cdef inline Carried added(Carried a, Carried b, double factor) noexcept nogil:
    return Carried(
        a.mass + factor * b.mass, moved(a.momentum, b.momentum, factor),
        a.energy + factor * b.energy,
    )
