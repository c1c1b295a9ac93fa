# How a cell's fluxes change with its gas. The unknowns are (ln p, V, ln T), which keep it positive.

from cyibm.kernels.core.gas_law cimport MASS, MOMENTUM, energy_row
from cyibm.kernels.core.space cimport dimensions, space
from cyibm.kernels.steady.blocks cimport MOST, clear, order

cdef enum:  # the columns; that of ln T is the last
    LOG_PRESSURE = 0
    VELOCITY = 1

cdef struct Gas:
    float density, sound, gamma
    float kinetic  # |V|^2 / 2
    float[3] velocity

cdef struct Speeds:  # of the two sound waves, and of the entropy and shear that the gas carries
    float backward, forward, carried


cdef inline void wave_block(
    space* dims, const Gas* gas, int axis, Speeds speeds, float* block
) noexcept nogil:
    """R diag(speeds) L dU/dW, for the waves of flow/waves.pxi along an axis, and the unknowns W.

    With the speeds u - c, u + c and u it is dF/dW, and with speeds of 1 it is dU/dW. The waves are

        sound      rho (d ln p / gamma -+ du / c) / 2       along  even -+ odd
        entropy    rho (d ln p (1 - 1 / gamma) - d ln T)    along  (1, V, |V|^2 / 2)
        shear      rho dv                                   along  (0, t, v)

    where even = (1, V, H) and odd = c (0, n, u).
    """
    cdef int t, row, n = order(dims), last = energy_row(dimensions(dims))
    cdef float[MOST] entropy, even, odd
    cdef float total = <float>0.5 * gas.density * (speeds.forward + speeds.backward)
    cdef float step = <float>0.5 * gas.density * (speeds.forward - speeds.backward)
    cdef float carried = gas.density * speeds.carried
    cdef float per_gamma = <float>1 / gas.gamma, per_sound = <float>1 / gas.sound
    entropy[<int>MASS], even[<int>MASS], odd[<int>MASS] = 1, 1, 0
    for t in range(dimensions(dims)):
        entropy[MOMENTUM + t] = even[MOMENTUM + t] = gas.velocity[t]
        odd[MOMENTUM + t] = gas.sound if t == axis else <float>0
    entropy[last], odd[last] = gas.kinetic, gas.sound * gas.velocity[axis]
    even[last] = gas.kinetic + gas.sound * gas.sound / (gas.gamma - <float>1)

    for row in range(n):
        block[last * n + row] = -carried * entropy[row]
        block[LOG_PRESSURE * n + row] = per_gamma * (total * even[row] + step * odd[row]) + (
            (<float>1 - per_gamma) * carried * entropy[row]
        )
    for t in range(dimensions(dims)):
        if t == axis:
            for row in range(n):
                block[(VELOCITY + t) * n + row] = per_sound * (step * even[row] + total * odd[row])
        else:
            for row in range(n):
                block[(VELOCITY + t) * n + row] = carried * (
                    <float>1 if row == MOMENTUM + t else gas.velocity[t] if row == last else 0
                )


cdef inline void viscous_block(
    space* dims, const Gas* gas, int axis, float viscosity, float conduction, float* block
) noexcept nogil:
    """The viscous flux per gradient of W along the axis. `conduction` is k T."""
    cdef int t, n = order(dims), last = energy_row(dimensions(dims))
    cdef float friction
    clear(n * n, block)
    for t in range(dimensions(dims)):
        friction = viscosity * <float>(4.0 / 3.0 if t == axis else 1)
        block[(VELOCITY + t) * n + MOMENTUM + t] = friction
        block[(VELOCITY + t) * n + last] = friction * gas.velocity[t]
    block[last * n + last] = conduction
