# The gas: where its variables lie in a state [variable, node], its law, and its viscosity.
#
# The perfect gas law, Eq. (27), is p = rho R T and e = C_v T. The solver's units make R = 1.

from cyibm.kernels.core.real cimport larger, real, root, smaller

cdef enum:
    MASS = 0
    MOMENTUM = 1  # its first component; the others follow

cdef struct Physics:  # in the flow kernel's units, where the finest spacing is 1
    double gamma
    double prandtl
    double viscosity  # 0: inviscid. With Sutherland's law, its coefficient
    double sutherland  # Sutherland's temperature; 0: constant viscosity
    double thinnest  # the density below which `rarefied_viscosity` may act
    double[3] gravity
    bint weno_everywhere


cdef inline int energy_row(int ndim) noexcept nogil:
    return MOMENTUM + ndim


cdef inline int variable_count(int ndim) noexcept nogil:
    return energy_row(ndim) + 1


cdef inline real pressure_of(real internal, real gamma) noexcept nogil:
    """From the internal energy per volume."""
    return (gamma - <real>1) * internal


cdef inline real internal_energy_at(real pressure, real gamma) noexcept nogil:
    """Per volume."""
    return pressure / (gamma - <real>1)


cdef inline real sound_speed_at(real temperature, real gamma) noexcept nogil:
    return root(gamma * temperature)


cdef inline double heat_capacity(double gamma) noexcept nogil:
    """C_p: the enthalpy per mass and temperature."""
    return gamma / (gamma - 1)


cdef inline double conductivity_of(double viscosity, const Physics* physics) noexcept nogil:
    """k = mu C_p / Pr."""
    return viscosity * heat_capacity(physics.gamma) / physics.prandtl


cdef inline real sutherland_viscosity(
    real temperature, real coefficient, real sutherland
) noexcept nogil:
    """Sutherland's law: mu = C T^1.5 / (T + S)."""
    return coefficient * temperature * root(temperature) / (temperature + sutherland)


cdef inline double viscosity_at(double temperature, const Physics* physics) noexcept nogil:
    if physics.sutherland == 0:
        return physics.viscosity
    return sutherland_viscosity(temperature, physics.viscosity, physics.sutherland)


cdef inline real rarefied_viscosity(
    real viscosity, real density, real sound, real per_thinnest
) noexcept nogil:
    """The viscosity, lowered near a vacuum, where mu / rho would bring the time step to a halt.

    It falls with the density, once that is under `thinnest` and the mean free path, about
    mu / (rho c), passes a quarter of the finest cell. Such gas is no continuum.
    """
    return smaller(viscosity, density * larger(viscosity * per_thinnest, <real>0.25 * sound))
