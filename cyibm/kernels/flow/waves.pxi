# The characteristic fields of the Euler equations, scaled so that every amplitude is a density.
# Small changes of the gas split into these waves, with u along the face's normal and v across it:
#
#     sound, backward and forward    (dp / c^2 -+ rho du / c) / 2        moving at u -+ c
#     entropy                        d(rho) - dp / c^2                   moving at u
#     shear                          rho dv / c                          moving at u

cdef enum:
    BACKWARD = 0
    FORWARD = 1
    ENTROPY = 2
    SHEAR = 3  # one per tangent

# The least splitting speed of any wave, as a fraction of the sound speed. A wave that stands still
# would get no damping, and shocks that lie along the grid would grow the carbuncle instability.
cdef double SPEED_FLOOR = 0.2


cdef inline void from_waves(
    space* dims, const real* wave, const real* velocity, real sound, real gamma, real* conserved
) noexcept nogil:
    """Multiply by the right eigenvectors. Components are the face's normal, then its tangents."""
    cdef int t, ndim = dimensions(dims)
    cdef real momentum, acoustic = wave[<int>BACKWARD] + wave[<int>FORWARD]
    cdef real mass = acoustic + wave[<int>ENTROPY]
    cdef real energy = acoustic * sound * sound * (<real>1 / (gamma - <real>1))
    for t in range(ndim):
        momentum = sound * (wave[SHEAR + t - 1] if t else wave[<int>FORWARD] - wave[<int>BACKWARD])
        conserved[1 + t] = velocity[t] * mass + momentum
        energy += velocity[t] * (<real>0.5 * velocity[t] * mass + momentum)
    conserved[0], conserved[1 + ndim] = mass, energy


cdef inline int flux_row(int ndim, int axis, int component) noexcept nogil:
    """Where a component in the face's order goes in a flux, whose order is the state's."""
    return ROW * (1 + (axis + component - 1) % ndim if 1 <= component <= ndim else component)
