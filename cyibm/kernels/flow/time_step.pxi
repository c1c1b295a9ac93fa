# The stability limit on the time step.


cdef real fastest_in_run(
    space* dims, Lattice lattice, const Physics* physics, const real* state,
    const unsigned char* kind, int count,
) noexcept nogil:
    """The largest sum over axes of (|u| + c) / h + 2 nu / h^2 in `count` consecutive nodes."""
    cdef real[PRIMITIVES][ROW] gas
    cdef real[ROW] rate
    cdef real[3] closeness
    cdef real diffusion = 0
    cdef int ndim = dimensions(dims)
    cdef Py_ssize_t i, axis

    for axis in range(ndim):
        closeness[axis] = <real>(lattice.finest / lattice.spacing[axis] * (lattice.halo[axis] > 0))
        diffusion += closeness[axis] * closeness[axis]
    diffusion *= <real>(2 * max(4.0 / 3.0, physics.gamma / physics.prandtl))

    primitive_row(dims, state, lattice.size, count, physics, &gas[0][0])
    for i in range(count):
        rate[i] = 0
        for axis in range(ndim):
            rate[i] += closeness[axis] * (magnitude(gas[VELOCITY + axis][i]) + gas[SOUND_SPEED][i])
    if physics.viscosity > 0:
        for i in range(count):
            rate[i] += diffusion * gas[VISCOSITY][i] / gas[DENSITY][i]
    for i in range(count):
        rate[i] = rate[i] if kind[i] != BURIED else <real>0
    while count > 1:  # by halves, which vectorises
        for i in range(count // 2):
            rate[i] = larger(rate[i], rate[i + (count + 1) // 2])
        count = (count + 1) // 2
    return rate[0]
