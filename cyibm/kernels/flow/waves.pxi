# The characteristic fields of the Euler equations, scaled so that every amplitude is a density.

cdef enum:
    BACKWARD = 0  # sound, at u - c
    FORWARD = 1  # sound, at u + c
    ENTROPY = 2
    SHEAR = 3  # one per tangent

# Least splitting speed of any wave, as a part of the sound speed. Waves that stand still would
# get no damping, and shocks that lie along the grid would grow carbuncles.
cdef double SPEED_FLOOR = 0.2


cdef inline void from_waves(
    space* dims, const real* wave, const real* velocity, real sound, real gamma, real* conserved
) noexcept nogil:
    """Multiply by the right eigenvectors. Components are the face's normal, then its tangents."""
    cdef int t, ndim = dimensions(dims)
    cdef real push, acoustic = wave[<int>BACKWARD] + wave[<int>FORWARD]
    cdef real mass = acoustic + wave[<int>ENTROPY]
    cdef real energy = acoustic * sound * sound * (<real>1 / (gamma - <real>1))
    for t in range(ndim):
        push = sound * (wave[SHEAR + t - 1] if t else wave[<int>FORWARD] - wave[<int>BACKWARD])
        conserved[1 + t] = velocity[t] * mass + push
        energy += velocity[t] * (<real>0.5 * velocity[t] * mass + push)
    conserved[0], conserved[1 + ndim] = mass, energy


cdef inline int flux_row(int ndim, int axis, int component) noexcept nogil:
    """Where a component in the face's order goes in a flux, whose order is the state's."""
    return ROW * (1 + (axis + component - 1) % ndim if 1 <= component <= ndim else component)
