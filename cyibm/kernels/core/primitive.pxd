# Converting one node between the stored conserved variables (rho, rho V, rho e_T) and the
# primitive ones (V, p, T), by the perfect gas law of Eq. (27): p = rho R T and e = C_v T.

from cyibm.kernels.core.arrays cimport Table, table_of
from cyibm.kernels.core.real cimport larger, real, smaller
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


cdef inline StateView view_of(state, double gamma):
    """The view borrows the array, which the caller must keep alive."""
    cdef Table table = table_of(state)
    return StateView(
        table.data, table.columns, table.rows - 2, table.item_size == sizeof(float), gamma
    )


cdef inline double read_density(const StateView* state, Py_ssize_t node) noexcept nogil:
    return (<float*>state.data)[node] if state.is_single else (<double*>state.data)[node]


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
    for variable in range(state.ndim + 2):
        sign = -1 if 0 < variable == 1 + mirrored_axis else 1
        if count == 1:
            values[shift] = sign * values[0]
        else:
            for i in range(count):
                values[shift + i] = sign * values[i]
        values += state.size


cdef inline Parcel to_parcel(const StateView* state, const real* node) noexcept nogil:
    cdef Py_ssize_t size = state.size
    cdef Vector momentum = vector(
        node[size], node[2 * size], node[3 * size] if state.ndim == 3 else 0
    )
    cdef Vector velocity = scaled(momentum, 1 / <double>node[0])
    return Parcel(node[0], velocity, node[(state.ndim + 1) * size] - 0.5 * dot(momentum, velocity))


cdef inline void to_conserved(const StateView* state, Parcel gas, real* node) noexcept nogil:
    cdef Py_ssize_t size = state.size
    node[0] = <real>gas.density
    node[size] = <real>(gas.density * gas.velocity.x)
    node[2 * size] = <real>(gas.density * gas.velocity.y)
    if state.ndim == 3:
        node[3 * size] = <real>(gas.density * gas.velocity.z)
    node[(state.ndim + 1) * size] = <real>(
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


cdef inline real rarefied_viscosity(
    real viscosity, real density, real sound, real per_thinnest
) noexcept nogil:
    """The viscosity, lowered near a vacuum, where mu / rho would bring the time step to a halt.

    It falls with the density, once that is under `thinnest` and the mean free path, about
    mu / (rho c), passes a quarter of the finest cell. Such gas is no continuum.
    """
    return smaller(viscosity, density * larger(viscosity * per_thinnest, <real>0.25 * sound))
