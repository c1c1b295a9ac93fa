# The first step of the reconstruction: the gas at an image point, from its stencil.
#
# Sums are of differences from one node, so that uniform gas comes out exactly.

from cyibm.kernels.primitive cimport Layout, Primitive, accumulate, read_gas
from cyibm.kernels.real cimport real
from cyibm.kernels.stencils cimport Stencils


cdef inline Primitive predicted(
    Stencils stencils, Py_ssize_t row, const real* state, Layout layout, double* evenness
) noexcept nogil:
    """The weighted gas. `evenness` is the least ratio of two pressures or temperatures in it."""
    cdef Primitive anchor = read_gas(state + stencils.nodes[row, 0], layout)
    cdef Primitive gas, image = anchor, low = anchor, high = anchor
    cdef int n
    for n in range(1, stencils.count[row]):
        gas = read_gas(state + stencils.nodes[row, n], layout)
        low.pressure = min(low.pressure, gas.pressure)
        high.pressure = max(high.pressure, gas.pressure)
        low.temperature = min(low.temperature, gas.temperature)
        high.temperature = max(high.temperature, gas.temperature)
        accumulate(&gas, anchor, -1)
        accumulate(&image, gas, stencils.weights[row, n])
    evenness[0] = min(low.pressure / high.pressure, low.temperature / high.temperature)
    image.pressure = max(image.pressure, 0.5 * low.pressure)
    image.temperature = max(image.temperature, 0.5 * low.temperature)
    return image


cdef inline Primitive mixed(
    Stencils stencils, Py_ssize_t row, const real* state, Layout layout
) noexcept nogil:
    """The same for positive weights, with the temperature that the mean density gives.

    A plain mean of thin, hot gas and dense, cold gas has the heat of one and the pressure of the
    other. Fed back to the hot node, it would heat that without end.
    """
    cdef double evenness, anchor = state[stencils.nodes[row, 0]], density = anchor
    cdef Primitive image = predicted(stencils, row, state, layout, &evenness)
    cdef int n
    for n in range(1, stencils.count[row]):
        density += stencils.weights[row, n] * (state[stencils.nodes[row, n]] - anchor)
    image.temperature = image.pressure * (1 / density)
    return image
