# One node at a time, between the stored conserved variables and those that walls work with.

from cyibm.kernels.real cimport real
from cyibm.kernels.vector cimport Vector, dot, moved, scaled, vector

cdef struct Primitive:
    Vector velocity
    double pressure
    double temperature  # p / rho: the gas constant is part of the scaling

cdef struct Layout:
    Py_ssize_t size  # distance from one variable of a node to the next
    int ndim
    double gamma


cdef inline Layout layout_of(Py_ssize_t variables, Py_ssize_t size, double gamma) noexcept nogil:
    cdef Layout layout
    layout.size, layout.ndim, layout.gamma = size, variables - 2, gamma
    return layout


cdef inline Primitive read_gas(const real* node, Layout layout) noexcept nogil:
    cdef Primitive gas
    cdef Py_ssize_t size = layout.size
    cdef double volume = 1 / <double>node[0]
    cdef Vector momentum = vector(
        node[size], node[2 * size], node[3 * size] if layout.ndim == 3 else 0
    )
    gas.velocity = scaled(momentum, volume)
    gas.pressure = (layout.gamma - 1) * (
        node[(layout.ndim + 1) * size] - 0.5 * dot(momentum, gas.velocity)
    )
    gas.temperature = gas.pressure * volume
    return gas


cdef inline void write_gas(real* node, Layout layout, Primitive gas) noexcept nogil:
    cdef Py_ssize_t size = layout.size
    cdef double density = gas.pressure / gas.temperature
    node[0] = <real>density
    node[size] = <real>(density * gas.velocity.x)
    node[2 * size] = <real>(density * gas.velocity.y)
    if layout.ndim == 3:
        node[3 * size] = <real>(density * gas.velocity.z)
    node[(layout.ndim + 1) * size] = <real>(
        gas.pressure / (layout.gamma - 1) + 0.5 * density * dot(gas.velocity, gas.velocity)
    )


cdef inline Primitive no_gas() noexcept nogil:
    cdef Primitive total
    total.velocity, total.pressure, total.temperature = vector(0, 0, 0), 0, 0
    return total


cdef inline void accumulate(Primitive* total, Primitive gas, double weight) noexcept nogil:
    total.velocity = moved(total.velocity, gas.velocity, weight)
    total.pressure += weight * gas.pressure
    total.temperature += weight * gas.temperature
