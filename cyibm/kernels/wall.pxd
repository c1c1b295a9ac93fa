# The second and third steps of the reconstruction of Mo et al., for bodies and domain sides.

from libc.math cimport exp

from cyibm.kernels.primitive cimport Primitive
from cyibm.kernels.vector cimport Vector, dot, minus, moved

# A row of seven numbers. The temperature obeys alpha T + beta dT/dn = value.
cdef struct WallCondition:
    double alpha, beta, value
    double sticks  # 1: no slip, 0: slip
    Vector velocity

# How a predicted image value psi_I* is carried through the wall. The correction step and the
# reflection together give psi_G = psi_O - keep (psi_I* - psi_O).
cdef struct Reflection:
    double keep
    double lever  # the distance over which a condition on d/dn acts
    double slope_keep  # `keep` for such a condition


cdef inline Primitive ghost_gas(
    Primitive image, const WallCondition* wall, Vector normal, Reflection by, Vector gravity
) noexcept nogil:
    """Enforce psi_O = C psi_I + R on each variable, and reflect it to the ghost node."""
    cdef Primitive ghost = image
    cdef Vector velocity = wall.velocity  # no slip is Dirichlet's condition: C = 0
    cdef double temperature, keep = by.keep
    cdef double rise = by.lever * (1 + by.slope_keep) * dot(gravity, normal) / image.temperature

    if not wall.sticks:  # Cauchy's: C = 1 - n n, R = n (n . V_S)
        velocity = moved(image.velocity, normal, dot(minus(velocity, image.velocity), normal))
    ghost.velocity = moved(velocity, minus(velocity, image.velocity), by.keep)

    if wall.beta == 0:
        temperature = wall.value / wall.alpha
    else:  # Robin's, and with alpha = 0 Neumann's. No wall can cool gas past absolute zero.
        temperature = (wall.beta * image.temperature - by.lever * wall.value) / (
            wall.beta - by.lever * wall.alpha
        )
        temperature, keep = max(temperature, 0.1 * image.temperature), by.slope_keep
    ghost.temperature = max(temperature - keep * (image.temperature - temperature), temperature / 2)

    if rise != 0:  # Neumann's, dp/dn = rho g . n, integrated so that p stays positive
        ghost.pressure *= exp(-min(max(rise, -2.0), 2.0))
    return ghost
