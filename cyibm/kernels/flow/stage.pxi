# One Runge-Kutta stage on one tile: flux differences, gravity, the update and its health check.

cdef struct Stage:
    double step  # the time step, in units of the finest spacing over the reference speed
    double weight  # result = base + weight * (Euler step from the source - base)

# A cell that keeps less than this part of its density or pressure is sent to the limiter.
cdef double STEEPEST_DROP = 0.05


cdef inline real* change_row(real* change, const Tile* tile, int ndim, int j, int k) noexcept nogil:
    return change + (k * tile.cells[1] + j) * (ndim + 2) * TILE_WIDTH


cdef void add_flux_differences(
    space* dims, Lattice lattice, const Sweep* sweep, const Tile* tile, real* scratch, int axis,
    real courant, real* change,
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
                face_row(dims, lattice, sweep, tile, scratch, axis, j, k, before)
            if axis == 0:
                after = before + 1
            else:
                face_row(
                    dims, lattice, sweep, tile, scratch, axis,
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


cdef void blend_tile(
    Lattice lattice, const Tile* tile, real weight, const real* base, const real* source,
    real* target,
) noexcept nogil:
    """The stage's result where nothing flows."""
    cdef Py_ssize_t i, n
    cdef int variable, j, k
    for variable in range(lattice.ndim + 2):
        for k in range(tile.start[2], tile.start[2] + tile.cells[2]):
            for j in range(tile.start[1], tile.start[1] + tile.cells[1]):
                n = variable * lattice.size + lattice.node(tile.start[0], j, k)
                for i in range(n, n + tile.cells[0]):
                    target[i] = base[i] + weight * (source[i] - base[i])


cdef int advance_tile(
    space* dims, Lattice lattice, const Sweep* sweep, Stage stage, const Tile* tile,
    const real* base, const real* source, real* target, const unsigned char* kind,
    unsigned char* troubled, real* scratch,
) noexcept nogil:
    cdef const Physics* physics = sweep.physics
    cdef const unsigned char* limited = sweep.limited
    cdef real* change = scratch + PRIMITIVES * tile.size
    cdef int ndim = dimensions(dims), found = 0
    cdef int axis, j, k
    cdef Py_ssize_t node

    if dot(load(physics.gravity), load(physics.gravity)) == 0 and is_quiet(
        dims, lattice, source, kind, tile
    ):
        blend_tile(lattice, tile, <real>stage.weight, base, source, target)
        return 0

    load_tile(dims, lattice, source, physics, tile, scratch)
    memset(change, 0, tile.cells[1] * tile.cells[2] * (ndim + 2) * TILE_WIDTH * sizeof(real))
    for axis in range(ndim):
        if lattice.halo[axis]:
            add_flux_differences(
                dims, lattice, sweep, tile, scratch, axis,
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
