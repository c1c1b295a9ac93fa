# One row's Runge-Kutta update: flux differences, sources, and the check of positivity.

# A cell that keeps less than this fraction of its density or pressure is troubled.
cdef double STEEPEST_DROP = 0.05


cdef int update_row(
    space* dims, GridBlock block, Sweep sweep, Index first, int count, const real* cell,
    real** before, real** after,
) noexcept nogil:
    """Write the stage's result for `count` cells from `first` on; return how many are troubled.

    `before` and `after` hold, for each axis, the fluxes through the cells' two faces.
    """
    cdef Py_ssize_t node = block.node(first.i, first.j, first.k)
    cdef const real* base = <const real*>sweep.base + node
    cdef const real* source = <const real*>sweep.source + node
    cdef real* target = <real*>sweep.target + node
    cdef const real* pressure = cell + PRESSURE * ROW
    cdef const unsigned char* kind = &sweep.kind[node]
    cdef const Physics* physics = &sweep.physics
    cdef real[TILE_WIDTH] weight, change, least, troubled, courant_x, hoop
    cdef real[3] courant
    cdef const double* per_width = block.metrics[0].per_width + first.i
    cdef real gamma = <real>physics.gamma, steepest = <real>STEEPEST_DROP
    cdef real gas_weight = <real>sweep.weight, impulse, value, kinetic, energy, internal
    cdef int ndim = dimensions(dims), found = 0
    cdef Py_ssize_t i, n, variable, axis, size = block.size

    for axis in range(1, ndim):
        courant[axis] = <real>(sweep.step * block.metrics[axis].per_width[along_axis(first, axis)])
    for i in range(count):
        courant_x[i] = <real>(sweep.step * per_width[i])
    for i in range(count):
        weight[i] = gas_weight if kind[i] == GAS else <real>0
        least[i] = steepest
    if sweep.is_limited:  # a cell that is limited already need only stay positive
        for i in range(count):
            least[i] = <real>0 if sweep.limited[node + i] else steepest

    for variable in range(variable_count(ndim)):
        # Eq. (29): dF/dx = (F(i+1/2) - F(i-1/2)) / dx, along each axis, with the cell's own dx.
        n = variable * ROW
        for i in range(count):
            change[i] = courant_x[i] * (before[0][n + i] - after[0][n + i])
            for axis in range(1, ndim):
                change[i] += courant[axis] * (before[axis][n + i] - after[axis][n + i])
        if space is Planar and block.axisymmetric:
            # (r F)_r / r = F_r + F / r. With the two faces' mean for F, it conserves. The radial
            # momentum must be weighted like the rest, or it gains energy at the pressure's expense.
            impulse = <real>(0.5 * sweep.step * block.metrics[1].per_radius[first.j])
            if variable == 2:
                find_hoop_stress(block, physics, first, count, cell, hoop)
                for i in range(count):
                    change[i] -= impulse * (before[1][n + i] + after[1][n + i] - 2 * hoop[i])
            else:
                for i in range(count):
                    change[i] -= impulse * (before[1][n + i] + after[1][n + i])

        # The source of Eq. (25): Phi = (0, rho g, rho V . g), plus any heat.
        if variable == 1 + ndim and sweep.heating != NULL:
            for i in range(count):
                change[i] += <real>sweep.step * (<const real*>sweep.heating)[node + i]
        for axis in range(ndim):
            impulse = <real>(sweep.step * physics.gravity[axis])
            if impulse != 0 and (variable == 1 + axis or variable == 1 + ndim):
                n = (1 + axis) * size if variable == 1 + ndim else 0
                for i in range(count):
                    change[i] += impulse * source[n + i]

        if sweep.paces != NULL:
            for i in range(count):
                change[i] *= (<const real*>sweep.paces)[node + i]
        # A line of Eq. (28): target = (1 - weight) base + weight (source + change).
        n = variable * size
        for i in range(count):
            value = base[n + i] + weight[i] * ((source[n + i] - base[n + i]) + change[i])
            target[n + i] = value if weight[i] > 0 else base[n + i]

    for i in range(count):
        kinetic = 0
        for axis in range(ndim):
            kinetic += target[(1 + axis) * size + i] * (
                target[(1 + axis) * size + i] * (<real>0.5 / target[i])
            )
        energy = target[(1 + ndim) * size + i]
        internal = (energy - kinetic) - round_off(energy)  # positive however it is rounded later
        # Comparisons with NaN are false, so a NaN is troubled too.
        value = <real>0 if target[i] > least[i] * source[i] else weight[i]
        value = value if pressure_of(internal, gamma) > least[i] * pressure[i] else weight[i]
        troubled[i] = value
        found += value > <real>0
    if found:
        for i in range(count):
            sweep.troubled[node + i] = troubled[i] > <real>0
    return found


cdef void find_hoop_stress(
    GridBlock block, const Physics* physics, Index first, int count, const real* cell, real* hoop
) noexcept nogil:
    """p - tau_thetatheta, where tau_thetatheta = 2 mu (v / r - (du/dx + dv/dr + v / r) / 3)."""
    cdef const real* u = cell + VELOCITY * ROW
    cdef const real* v = u + ROW
    cdef const double* per_dx = block.metrics[0].per_span + first.i
    cdef real per_radius = <real>block.metrics[1].per_radius[first.j]
    cdef real per_dr = <real>(2 * block.metrics[1].per_span[first.j])
    cdef real mu, spreading, per_thinnest = <real>(1 / physics.thinnest)
    cdef Py_ssize_t i, next_x = block.halo[0] != 0
    for i in range(count):
        hoop[i] = cell[PRESSURE * ROW + i]
    if physics.viscosity == 0:
        return
    for i in range(count):
        mu = rarefied_viscosity(
            cell[VISCOSITY * ROW + i], cell[DENSITY * ROW + i], cell[SOUND_SPEED * ROW + i],
            per_thinnest,
        )
        spreading = (u[i + next_x] - u[i - next_x]) * <real>(2 * per_dx[i])
        spreading += (v[i + Y_STRIDE] - v[i - Y_STRIDE]) * per_dr
        hoop[i] -= <real>(2.0 / 3.0) * mu * (<real>2 * v[i] * per_radius - spreading)
