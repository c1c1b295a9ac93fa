# The gas: where its variables lie in a state [variable, node], and its viscosity.

from cyibm.kernels.core.real cimport larger, real, root, smaller

cdef enum:
    MASS = 0
    MOMENTUM = 1  # its first component; the others follow


cdef inline int energy_row(int ndim) noexcept nogil:
    return MOMENTUM + ndim


cdef inline int variable_count(int ndim) noexcept nogil:
    return energy_row(ndim) + 1


cdef inline real sutherland_viscosity(
    real temperature, real coefficient, real sutherland
) noexcept nogil:
    """Sutherland's law: mu = C T^1.5 / (T + S)."""
    return coefficient * temperature * root(temperature) / (temperature + sutherland)


cdef inline double viscosity_at(
    double temperature, double coefficient, double sutherland
) noexcept nogil:
    """With no temperature S, the viscosity is the constant C."""
    if sutherland == 0:
        return coefficient
    return sutherland_viscosity(temperature, coefficient, sutherland)


cdef inline real rarefied_viscosity(
    real viscosity, real density, real sound, real per_thinnest
) noexcept nogil:
    """The viscosity, lowered near a vacuum, where mu / rho would bring the time step to a halt.

    It falls with the density, once that is under `thinnest` and the mean free path, about
    mu / (rho c), passes a quarter of the finest cell. Such gas is no continuum.
    """
    return smaller(viscosity, density * larger(viscosity * per_thinnest, <real>0.25 * sound))
