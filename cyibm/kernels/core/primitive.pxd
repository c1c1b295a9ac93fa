# Converting one node between the stored conserved variables (rho, rho V, rho e_T) and the
# primitive ones (V, p, T), by the perfect gas law of Eq. (27): p = rho R T and e = C_v T.

from cyibm.kernels.core.real cimport larger, real, smaller
from cyibm.kernels.core.vector cimport Vector, dot, moved, scaled, vector

cdef struct Primitive:
    Vector velocity
    double pressure
    double temperature  # p / rho, because the solver's units make R = 1

cdef struct StateView:  # a flow state [variable, node], in either precision
    void* data
    Py_ssize_t size  # the number of nodes
    int ndim
    bint is_single
    double gamma


cdef inline StateView view_of(state, double gamma):
    """The view borrows the array, which the caller must keep alive."""
    cdef float[:, ::1] singles
    cdef double[:, ::1] doubles
    if state.itemsize == sizeof(float):
        singles = state
        return StateView(&singles[0, 0], singles.shape[1], singles.shape[0] - 2, True, gamma)
    doubles = state
    return StateView(&doubles[0, 0], doubles.shape[1], doubles.shape[0] - 2, False, gamma)


cdef inline double read_density(const StateView* state, Py_ssize_t node) noexcept nogil:
    return (<float*>state.data)[node] if state.is_single else (<double*>state.data)[node]


cdef inline Primitive read_gas(const StateView* state, Py_ssize_t node) noexcept nogil:
    if state.is_single:
        return to_primitive(state, <float*>state.data + node)
    return to_primitive(state, <double*>state.data + node)


cdef inline void write_gas(const StateView* state, Py_ssize_t node, Primitive gas) noexcept nogil:
    if state.is_single:
        to_conserved(state, gas, <float*>state.data + node)
    else:
        to_conserved(state, gas, <double*>state.data + node)


cdef inline void copy_node(
    const StateView* state, Py_ssize_t source, Py_ssize_t target, int mirrored_axis
) noexcept nogil:
    """An exact copy, with the momentum along one axis reversed; -1 is none."""
    if state.is_single:
        copy_values(state, <float*>state.data + source, <float*>state.data + target, mirrored_axis)
    else:
        copy_values(
            state, <double*>state.data + source, <double*>state.data + target, mirrored_axis
        )


cdef inline void copy_values(
    const StateView* state, const real* source, real* target, int mirrored_axis
) noexcept nogil:
    cdef Py_ssize_t variable, size = state.size
    for variable in range(4):
        target[variable * size] = source[variable * size]
    if state.ndim == 3:
        target[4 * size] = source[4 * size]
    if mirrored_axis >= 0:
        target[(1 + mirrored_axis) * size] = -source[(1 + mirrored_axis) * size]


cdef inline Primitive to_primitive(const StateView* state, const real* node) noexcept nogil:
    cdef Primitive gas
    cdef Py_ssize_t size = state.size
    cdef double specific_volume = 1 / <double>node[0]
    cdef Vector momentum = vector(
        node[size], node[2 * size], node[3 * size] if state.ndim == 3 else 0
    )
    gas.velocity = scaled(momentum, specific_volume)
    gas.pressure = (state.gamma - 1) * (
        node[(state.ndim + 1) * size] - 0.5 * dot(momentum, gas.velocity)
    )
    gas.temperature = gas.pressure * specific_volume
    return gas


cdef inline void to_conserved(const StateView* state, Primitive gas, real* node) noexcept nogil:
    cdef Py_ssize_t size = state.size
    cdef double density = gas.pressure / gas.temperature
    node[0] = <real>density
    node[size] = <real>(density * gas.velocity.x)
    node[2 * size] = <real>(density * gas.velocity.y)
    if state.ndim == 3:
        node[3 * size] = <real>(density * gas.velocity.z)
    node[(state.ndim + 1) * size] = <real>(
        gas.pressure / (state.gamma - 1) + 0.5 * density * dot(gas.velocity, gas.velocity)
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
