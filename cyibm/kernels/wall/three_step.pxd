# The three-step flow reconstruction of Mo, Lien, Zhang and Cronin (2018), Section 2.
#
#              solid     |     gas        N     N          G   the ghost node
#                        |                                 O   its boundary point
#         G ------------ O ------------ I       N          I   its image point
#                        |--> n                            N   gas nodes near I
#                        |                N
#
# psi is any one of velocity, pressure and temperature. The image value, Eq. (1b), depends on both
# the gas and the wall: psi_I = f({psi_N}, psi_O), Eq. (2). Three steps find it: `predict`,
# `enforce` and `correct`. Then `ghost_value` reflects it through the wall.

from libc.math cimport exp

from cyibm.kernels.core.real cimport larger, smaller
from cyibm.kernels.core.state cimport Primitive
from cyibm.kernels.core.vector cimport Vector, dot, minus, moved, scaled
from cyibm.kernels.wall.stencils cimport Coefficients, NearGas

cdef struct WallCondition:
    double alpha, beta, value  # the temperature obeys alpha T + beta dT/dn = value, Eq. (13)
    double no_slip  # 1 or 0
    Vector velocity  # of the wall's surface: the paper's V_S

cdef struct Prediction:
    Primitive gas
    double[2] low, high  # the least and the greatest pressure and temperature in the stencil


cdef inline Prediction predict(NearGas near, Py_ssize_t row) noexcept nogil:
    """The prediction step, Eq. (5):  psi_I* = sum(w_N psi_N) / sum(w_N).

    The stored weights sum to 1. Summing differences from the first node gives uniform gas back
    exactly.
    """
    cdef Primitive gas, first = near.gas[near.row[row, 0]], mean = first
    cdef Prediction found
    cdef double weight
    cdef int n
    found.low[0] = found.high[0] = first.pressure
    found.low[1] = found.high[1] = first.temperature
    for n in range(1, near.stencils.count[row]):
        gas, weight = near.gas[near.row[row, n]], near.stencils.weight[row, n]
        mean.velocity = moved(mean.velocity, minus(gas.velocity, first.velocity), weight)
        mean.pressure += weight * (gas.pressure - first.pressure)
        mean.temperature += weight * (gas.temperature - first.temperature)
        widen_range(&found, 0, gas.pressure)
        widen_range(&found, 1, gas.temperature)
    # A fit has negative weights, which could undershoot to below zero at a shock.
    mean.pressure = larger(mean.pressure, 0.5 * found.low[0])
    mean.temperature = larger(mean.temperature, 0.5 * found.low[1])
    found.gas = mean
    return found


cdef inline void widen_range(Prediction* found, int n, double value) noexcept nogil:
    found.low[n], found.high[n] = smaller(found.low[n], value), larger(found.high[n], value)


cdef inline Primitive enforce(
    Primitive image, const WallCondition* wall, Vector normal, double distance
) noexcept nogil:
    """The boundary condition enforcement step, Eq. (19):  psi_O = C psi_I + R.R.H.S."""
    cdef Primitive at_wall
    at_wall.pressure = image.pressure  # Neumann's condition, Eq. (12), with dp/dn = 0
    if wall.no_slip:
        at_wall.velocity = wall.velocity  # Dirichlet's condition, Eq. (6)
    else:
        at_wall.velocity = cauchy(image.velocity, wall.velocity, normal)
    if wall.beta == 0:
        at_wall.temperature = wall.value / wall.alpha  # Dirichlet's condition, Eq. (6)
    elif wall.alpha == 0 and wall.value == 0:
        at_wall.temperature = image.temperature  # Eq. (12), on an adiabatic wall
    else:  # the floor stops a strongly cooled wall from passing absolute zero
        at_wall.temperature = max(robin(image.temperature, wall, distance), 0.1 * image.temperature)
    return at_wall


cdef inline double robin(double image, const WallCondition* wall, double distance) noexcept nogil:
    """psi_O from Robin's condition, Eq. (15).

    It solves alpha psi_O + beta (psi_I - psi_O) / distance = g, Eq. (14). With alpha = 0 that is
    Neumann's condition, Eq. (7), and gives Eq. (12). The paper derives the difference along the
    normal, and its second order, in Eq. (8), Eq. (9), Eq. (10) and Eq. (11).
    """
    return (wall.beta * image - distance * wall.value) / (wall.beta - distance * wall.alpha)


cdef inline Vector cauchy(Vector image, Vector surface, Vector normal) noexcept nogil:
    """V_O on a slip wall, Eq. (16): the wall's normal velocity, and the gas's tangential one.

    That is Eq. (17). Its solution, Eq. (18), needs no tangents: V_O = V_I + n (V_S - V_I) . n.
    """
    return moved(image, normal, dot(minus(surface, image), normal))


cdef inline Primitive correct(
    Primitive predicted, Primitive at_wall, const WallCondition* wall, Coefficients stencil
) noexcept nogil:
    """The correction step, Eq. (20), which adds O to the stencil:

        psi_I = (W psi_I* + w_O psi_O) / (W + w_O)  =  psi_O + ratio (psi_I* - psi_O)

    where W = sum(w_N), and the extrapolation ratio is W / (W + w_O).
    """
    cdef Primitive image = predicted  # enforce left the pressure as it was
    cdef double ratio = stencil.value_ratio
    image.velocity = moved(at_wall.velocity, minus(predicted.velocity, at_wall.velocity), ratio)
    ratio = stencil.value_ratio if wall.beta == 0 else stencil.gradient_ratio
    image.temperature = at_wall.temperature + ratio * (predicted.temperature - at_wall.temperature)
    return image


cdef inline Primitive ghost_value(Primitive at_wall, Primitive image) noexcept nogil:
    """The method of images, Eq. (1a):  psi_G = 2 psi_O - psi_I.

    As G nears the wall, psi_I tends to psi_O, and so does psi_G: Eq. (4).
    """
    cdef Primitive ghost
    ghost.velocity = minus(scaled(at_wall.velocity, 2), image.velocity)
    ghost.pressure = 2 * at_wall.pressure - image.pressure
    ghost.temperature = 2 * at_wall.temperature - image.temperature
    ghost.temperature = max(ghost.temperature, at_wall.temperature / 2)  # it must stay positive
    return ghost


cdef inline Primitive ghost_from_prediction(
    Primitive predicted, const WallCondition* wall, Vector normal, Coefficients stencil
) noexcept nogil:
    """The asynchronous form, Eq. (22): enforce with psi_I* in place of psi_I, then correct."""
    cdef Primitive at_wall = enforce(predicted, wall, normal, stencil.wall_distance)
    return ghost_value(at_wall, correct(predicted, at_wall, wall, stencil))


cdef inline double span_of(Coefficients stencil) noexcept nogil:
    """The distance along the normal from the ghost node to the prediction."""
    return stencil.wall_distance * (1 + stencil.gradient_ratio)


cdef inline double hydrostatic_ratio(
    double normal_gravity, double span, double temperature
) noexcept nogil:
    """p_G / p_I* under gravity, from dp/dn = rho g . n at constant temperature."""
    cdef double exponent = span * normal_gravity / temperature
    return exp(-min(max(exponent, -2.0), 2.0)) if exponent != 0 else 1
