# The second and third steps of the reconstruction of Mo et al., for bodies and domain sides.

from libc.math cimport exp

from cyibm.kernels.primitive cimport Primitive
from cyibm.kernels.vector cimport Vector, dot, minus, moved, scaled

# A row of seven numbers. The temperature obeys alpha T + beta dT/dn = value.
cdef struct WallCondition:
    double alpha, beta, value
    double sticks  # 1: no slip, 0: slip
    Vector velocity


cdef inline Primitive gas_at_wall(
    Primitive image, const WallCondition* wall, Vector normal, double lever, Vector gravity
) noexcept nogil:
    """psi_O = C psi_I + R for each variable, with the image `lever` away from the wall."""
    cdef Primitive gas = image
    cdef double rise = lever * dot(gravity, normal)

    if wall.sticks:  # Dirichlet: C = 0
        gas.velocity = wall.velocity
    else:  # Cauchy: C = 1 - n n, R = n (n . V_S)
        gas.velocity = moved(
            image.velocity, normal, dot(minus(wall.velocity, image.velocity), normal)
        )

    if wall.beta == 0:  # Dirichlet
        gas.temperature = wall.value / wall.alpha
    else:  # Robin, and Neumann with alpha = 0. A wall cannot cool gas past absolute zero
        gas.temperature = max(
            (wall.beta * image.temperature - lever * wall.value) / (wall.beta - lever * wall.alpha),
            0.1 * image.temperature,
        )

    if rise != 0:  # Neumann: dp/dn = rho g . n, integrated so that p stays positive
        gas.pressure *= exp(-min(max(rise / image.temperature, -1.0), 1.0))
    return gas


cdef inline Primitive gas_at_ghost(Primitive image, Primitive wall, double keep) noexcept nogil:
    """Correct the image, psi_I = psi_O + keep (psi_I* - psi_O), and take psi_G = 2 psi_O - psi_I."""
    cdef Primitive gas
    gas.velocity = minus(wall.velocity, scaled(minus(image.velocity, wall.velocity), keep))
    gas.pressure = wall.pressure / (1 + keep * (image.pressure / wall.pressure - 1))
    gas.temperature = max(
        wall.temperature - keep * (image.temperature - wall.temperature), 0.5 * wall.temperature
    )
    return gas
