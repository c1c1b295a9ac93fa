# Converting one node between the stored conserved variables (rho, rho V, rho e_T) and the
# primitive ones (V, p, T), by the perfect gas law of Eq. (27): p = rho R T and e = C_v T.

from cyibm.kernels.core.arrays cimport Table, table_of
from cyibm.kernels.core.block cimport GridBlock
from cyibm.kernels.core.gas_law cimport MASS, MOMENTUM, energy_row, variable_count
from cyibm.kernels.core.real cimport real
from cyibm.kernels.core.vector cimport Vector, dot, moved, scaled, vector

cdef struct Primitive:
    Vector velocity
    double pressure
    double temperature  # p / rho, because the solver's units make R = 1

cdef struct Parcel:  # the form that suits an account of mass and energy
    double density
    Vector velocity
    double internal  # energy per volume

cdef struct StateView:  # a flow state [variable, node], in either precision
    void* data
    Py_ssize_t size  # the number of nodes
    int ndim
    bint is_single
    double gamma


cdef inline StateView view_of(state, GridBlock block, double gamma):
    """The view borrows the array, which the caller must keep alive."""
    cdef Table table = table_of(state)
    if table.rows != variable_count(block.ndim) or table.columns != block.size:
        raise ValueError("a state needs a row for each variable, and a column for each node")
    return StateView(table.data, block.size, block.ndim, table.is_single, gamma)


cdef inline Parcel read_parcel(const StateView* state, Py_ssize_t node) noexcept nogil:
    if state.is_single:
        return to_parcel(state, <float*>state.data + node)
    return to_parcel(state, <double*>state.data + node)


cdef inline void write_parcel(const StateView* state, Py_ssize_t node, Parcel gas) noexcept nogil:
    if state.is_single:
        to_conserved(state, gas, <float*>state.data + node)
    else:
        to_conserved(state, gas, <double*>state.data + node)


cdef inline Primitive read_gas(const StateView* state, Py_ssize_t node) noexcept nogil:
    cdef Parcel gas = read_parcel(state, node)
    cdef double pressure = (state.gamma - 1) * gas.internal
    return Primitive(gas.velocity, pressure, pressure * (1 / gas.density))


cdef inline void write_gas(const StateView* state, Py_ssize_t node, Primitive gas) noexcept nogil:
    cdef double density = gas.pressure / gas.temperature
    write_parcel(state, node, Parcel(density, gas.velocity, gas.pressure / (state.gamma - 1)))


cdef inline void copy_nodes(
    const StateView* state, Py_ssize_t source, Py_ssize_t target, int count, int mirrored_axis
) noexcept nogil:
    """An exact copy of a run along x, with the momentum along one axis reversed; -1 is none."""
    if state.is_single:
        copy_values(state, <float*>state.data + source, target - source, count, mirrored_axis)
    else:
        copy_values(state, <double*>state.data + source, target - source, count, mirrored_axis)


cdef inline void copy_values(
    const StateView* state, real* values, Py_ssize_t shift, int count, int mirrored_axis
) noexcept nogil:
    cdef Py_ssize_t i, variable
    cdef real sign
    for variable in range(variable_count(state.ndim)):
        sign = -1 if mirrored_axis >= 0 and variable == MOMENTUM + mirrored_axis else 1
        if count == 1:
            values[shift] = sign * values[0]
        else:
            for i in range(count):
                values[shift + i] = sign * values[i]
        values += state.size


cdef inline Parcel to_parcel(const StateView* state, const real* node) noexcept nogil:
    cdef Py_ssize_t size = state.size
    cdef const real* parts = node + MOMENTUM * size
    cdef Vector momentum = vector(parts[0], parts[size], parts[2 * size] if state.ndim == 3 else 0)
    cdef double density = node[MASS * size], energy = node[energy_row(state.ndim) * size]
    cdef Vector velocity = scaled(momentum, 1 / density)
    return Parcel(density, velocity, energy - 0.5 * dot(momentum, velocity))


cdef inline void to_conserved(const StateView* state, Parcel gas, real* node) noexcept nogil:
    cdef Py_ssize_t size = state.size
    cdef real* parts = node + MOMENTUM * size
    node[MASS * size] = <real>gas.density
    parts[0] = <real>(gas.density * gas.velocity.x)
    parts[size] = <real>(gas.density * gas.velocity.y)
    if state.ndim == 3:
        parts[2 * size] = <real>(gas.density * gas.velocity.z)
    node[energy_row(state.ndim) * size] = <real>(
        gas.internal + 0.5 * gas.density * dot(gas.velocity, gas.velocity)
    )


cdef inline Primitive zero_gas() noexcept nogil:
    cdef Primitive total
    total.velocity, total.pressure, total.temperature = vector(0, 0, 0), 0, 0
    return total


cdef inline void accumulate(Primitive* total, Primitive gas, double weight) noexcept nogil:
    """total += weight * gas, variable by variable."""
    total.velocity = moved(total.velocity, gas.velocity, weight)
    total.pressure += weight * gas.pressure
    total.temperature += weight * gas.temperature
