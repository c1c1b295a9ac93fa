# One Runge-Kutta stage on one tile: flux differences, gravity, the update and its health check.

cdef struct Stage:
    double step  # the time step, in units of the finest spacing over the reference speed
    double weight  # result = base + weight * (Euler step from the source - base)

# A cell that keeps less than this part of its density or pressure is sent to the limiter.
cdef double STEEPEST_DROP = 0.05


cdef void face_row(
    space* dims, Lattice lattice, const Physics* physics, const Tile* tile, const real* scratch,
    const unsigned char* limited, int axis, int j, int k, real* flux,
) noexcept nogil:
    """The fluxes through the faces just before row (j, k) of the tile along `axis`."""
    cdef const real* cell = scratch + tile.first + j * tile.stride[1] + k * tile.stride[2]
    cdef int ndim = dimensions(dims), count = tile.cells[0] + (axis == 0)
    cdef int face = tile.start[axis] + (0 if axis == 0 else j if axis == 1 else k)
    cdef Py_ssize_t stride = tile.stride[axis]
    cdef real gamma = <real>physics.gamma
    cdef int i, side, wall, variable

    weno_fluxes(dims, cell, tile.size, stride, axis, count, gamma, flux)

    if limited != NULL:
        limited += lattice.node(tile.start[0], tile.start[1] + j, tile.start[2] + k)
        for i in range(count):
            if limited[i] or limited[i - lattice.stride[axis]]:
                lax_friedrichs_flux(ndim, cell + i, tile.size, stride, axis, gamma, flux + i)

    # Only pressure acts on a side that is a wall, even if gravity or heat skew its halo.
    for side in range(2):
        wall = side * lattice.cells[axis] - face
        if physics.sealed[2 * axis + side] and 0 <= wall < (count if axis == 0 else 1):
            for variable in range(ndim + 2):
                if variable != 1 + axis:
                    for i in range(wall, wall + 1 if axis == 0 else count):
                        flux[variable * ROW + i] = 0

    if physics.viscosity > 0:
        add_viscous_fluxes(dims, lattice, cell, tile, axis, count, physics, flux)


cdef inline real* change_row(real* change, const Tile* tile, int ndim, int j, int k) noexcept nogil:
    return change + (k * tile.cells[1] + j) * (ndim + 2) * TILE_WIDTH


cdef void add_flux_differences(
    space* dims, Lattice lattice, const Physics* physics, const Tile* tile, const real* scratch,
    const unsigned char* limited, int axis, real courant, real* change,
) noexcept nogil:
    """Add to `change` what flows in along `axis`, walking so that each face is computed once."""
    cdef real[2][5 * ROW] faces
    cdef real* before = faces[0]
    cdef real* after = faces[1]
    cdef real* row
    cdef int ndim = dimensions(dims), walk = 2 if axis == 2 else 1
    cdef int line, place, j, k
    cdef Py_ssize_t i, variable

    for line in range(tile.cells[3 - walk]):
        for place in range(tile.cells[walk]):
            j, k = (line, place) if axis == 2 else (place, line)
            if axis == 0 or place == 0:
                face_row(dims, lattice, physics, tile, scratch, limited, axis, j, k, before)
            if axis == 0:
                after = before + 1
            else:
                face_row(
                    dims, lattice, physics, tile, scratch, limited, axis,
                    j + (axis == 1), k + (axis == 2), after,
                )
            row = change_row(change, tile, ndim, j, k)
            for variable in range(ndim + 2):
                for i in range(tile.cells[0]):
                    row[variable * TILE_WIDTH + i] += courant * (
                        before[variable * ROW + i] - after[variable * ROW + i]
                    )
            if axis != 0:
                before, after = after, before


cdef int update_row(
    space* dims, const real* base, const real* source, real* target, Py_ssize_t size, int count,
    const real* change, const real* pressure, const unsigned char* kind,
    const unsigned char* limited, unsigned char* troubled, const Physics* physics, Stage stage,
) noexcept nogil:
    """Write the stage's result for a row, and mark and count the gas cells that it harms."""
    cdef real[5][TILE_WIDTH] new
    cdef real[TILE_WIDTH] weight, drop, sick
    cdef real[3] kick
    cdef real expansion = <real>(physics.gamma - 1), steepest = <real>STEEPEST_DROP
    cdef real noise = <real>(8 * (FLT_EPSILON if real is float else DBL_EPSILON))
    cdef real blend = <real>stage.weight, kinetic, energy, internal
    cdef int ndim = dimensions(dims), found = 0
    cdef Py_ssize_t i, n, variable, axis

    for axis in range(ndim):
        kick[axis] = <real>(stage.step * physics.gravity[axis])
    for i in range(count):
        weight[i] = blend if kind[i] == GAS else <real>0
        drop[i] = steepest
    if limited != NULL:
        for i in range(count):
            drop[i] = <real>0 if limited[i] else steepest

    for i in range(count):
        for variable in range(ndim + 2):
            new[variable][i] = change[variable * TILE_WIDTH + i]
        for axis in range(ndim):
            new[1 + axis][i] += kick[axis] * source[i]
            new[1 + ndim][i] += kick[axis] * source[(1 + axis) * size + i]
        for variable in range(ndim + 2):
            n = variable * size + i
            energy = base[n] + weight[i] * ((source[n] - base[n]) + new[variable][i])
            new[variable][i] = energy if weight[i] > 0 else base[n]

        kinetic = 0
        for axis in range(ndim):
            kinetic += new[1 + axis][i] * (new[1 + axis][i] * (<real>0.5 / new[0][i]))
        energy = new[1 + ndim][i]
        internal = (energy - kinetic) - noise * energy  # must outlast the next stage's rounding
        # Written so that NaN is sick too.
        sick[i] = <real>0 if new[0][i] > drop[i] * source[i] else weight[i]
        sick[i] = sick[i] if expansion * internal > drop[i] * pressure[i] else weight[i]

    for variable in range(ndim + 2):
        memcpy(target + variable * size, new[variable], count * sizeof(real))
    for i in range(count):
        found += sick[i] > <real>0
    if found:
        for i in range(count):
            troubled[i] = sick[i] > <real>0
    return found


cdef int advance_tile(
    space* dims, Lattice lattice, const Physics* physics, Stage stage, const Tile* tile,
    const real* base, const real* source, real* target, const unsigned char* kind,
    const unsigned char* limited, unsigned char* troubled, real* scratch,
) noexcept nogil:
    cdef real* change = scratch + PRIMITIVES * tile.size
    cdef int ndim = dimensions(dims), found = 0
    cdef int axis, j, k
    cdef Py_ssize_t node

    load_tile(dims, lattice, source, physics, tile, scratch)
    memset(change, 0, tile.cells[1] * tile.cells[2] * (ndim + 2) * TILE_WIDTH * sizeof(real))
    for axis in range(ndim):
        if lattice.halo[axis]:
            add_flux_differences(
                dims, lattice, physics, tile, scratch, limited, axis,
                <real>(stage.step * lattice.finest / lattice.spacing[axis]), change,
            )
    for k in range(tile.cells[2]):
        for j in range(tile.cells[1]):
            node = lattice.node(tile.start[0], tile.start[1] + j, tile.start[2] + k)
            found += update_row(
                dims, base + node, source + node, target + node, lattice.size, tile.cells[0],
                change_row(change, tile, ndim, j, k),
                scratch + PRESSURE * tile.size + tile.first
                + j * tile.stride[1] + k * tile.stride[2],
                kind + node, limited + node if limited != NULL else NULL, troubled + node,
                physics, stage,
            )
    return found
