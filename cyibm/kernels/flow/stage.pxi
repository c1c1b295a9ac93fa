# One Runge-Kutta stage on one tile: flux differences, gravity, the update and its health check.

cdef struct Stage:
    double step  # the time step, in units of the finest spacing over the reference speed
    double[3] courant  # the step over each spacing; 0 along a flat axis
    double weight  # result = base + weight * (Euler step from the source - base)

# A cell that keeps less than this part of its density or pressure is sent to the limiter.
cdef double STEEPEST_DROP = 0.05


cdef int update_row(
    space* dims, const real* base, const real* source, real* target, Py_ssize_t size, int count,
    real** before, real** after, const real* pressure, const unsigned char* kind,
    const unsigned char* limited, unsigned char* troubled, const Physics* physics, Stage stage,
) noexcept nogil:
    """Write the stage's result for a row, and mark and count the gas cells that it harms.

    `before` and `after` hold, for each axis, the fluxes on either side of the row's cells.
    """
    cdef real[TILE_WIDTH] weight, change, drop, sick
    cdef real[3] courant
    cdef real expansion = <real>(physics.gamma - 1), steepest = <real>STEEPEST_DROP
    cdef real blend = <real>stage.weight, kick, kinetic, energy, internal
    cdef int ndim = dimensions(dims)
    cdef Py_ssize_t i, n, variable, axis, found = 0

    for axis in range(ndim):
        courant[axis] = <real>stage.courant[axis]
    for i in range(count):
        weight[i] = blend if kind[i] == GAS else <real>0
        drop[i] = steepest
    if limited != NULL:
        for i in range(count):
            drop[i] = <real>0 if limited[i] else steepest

    for variable in range(ndim + 2):
        n = variable * ROW
        for i in range(count):
            change[i] = 0
            for axis in range(ndim):
                change[i] += courant[axis] * (before[axis][n + i] - after[axis][n + i])
        if variable == 0 and physics.viscosity > 0:
            suspect_draining(dims, pressure - PRESSURE * ROW, courant, change, count, drop)
        for axis in range(ndim):  # gravity pulls on the mass, and works on the momentum
            kick = <real>(stage.step * physics.gravity[axis])
            if kick != 0 and (variable == 1 + axis or variable == 1 + ndim):
                n = (1 + axis) * size if variable == 1 + ndim else 0
                for i in range(count):
                    change[i] += kick * source[n + i]
        n = variable * size
        for i in range(count):
            energy = base[n + i] + weight[i] * ((source[n + i] - base[n + i]) + change[i])
            target[n + i] = energy if weight[i] > 0 else base[n + i]

    for i in range(count):
        kinetic = 0
        for axis in range(ndim):
            kinetic += target[(1 + axis) * size + i] * (
                target[(1 + axis) * size + i] * (<real>0.5 / target[i])
            )
        energy = target[(1 + ndim) * size + i]
        internal = (energy - kinetic) - round_off(energy)  # must outlast the next stage's rounding
        # Written so that NaN is sick too.
        sick[i] = <real>0 if target[i] > drop[i] * source[i] else weight[i]
        sick[i] = sick[i] if expansion * internal > drop[i] * pressure[i] else weight[i]
        found += sick[i] > <real>0
    if found:
        for i in range(count):
            troubled[i] = sick[i] > <real>0
    return found


cdef void suspect_draining(
    space* dims, const real* cell, const real* courant, const real* change, int count, real* drop
) noexcept nogil:
    """Ask the impossible of cells that lose mass twice as fast as their waves could carry it.

    Viscosity shortens the step as a cell empties, so no one stage would take enough to show.
    """
    cdef Py_ssize_t i, axis
    cdef real rate
    cdef bint drains
    for i in range(count):
        rate = 0
        for axis in range(dimensions(dims)):
            rate += courant[axis] * (
                magnitude(cell[(VELOCITY + axis) * ROW + i]) + cell[SOUND_SPEED * ROW + i]
            )
        drains = change[i] < <real>-2 * rate * cell[DENSITY * ROW + i]
        drop[i] *= <real>1e9 if drains else <real>1  # those limited already have 0


cdef inline void fetch_rows(
    space* dims, const real* state, Py_ssize_t size, int count
) noexcept nogil:
    cdef int variable, line
    for variable in range(dimensions(dims) + 2):
        for line in range(<int>(count * sizeof(real) // 64) + 1):
            prefetch(<const char*>(state + variable * size) + 64 * line)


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
    cdef real* faces = scratch + tile.faces
    cdef real* before[3]
    cdef real* after[3]
    cdef real[FACES] copied
    cdef int axis, j, k, found = 0
    cdef Py_ssize_t node

    if dot(load(physics.gravity), load(physics.gravity)) == 0 and is_quiet(
        dims, lattice, source, kind, tile
    ):
        blend_tile(lattice, tile, <real>stage.weight, base, source, target)
        return 0

    load_tile(dims, lattice, source, physics, tile, scratch)
    for k in range(tile.cells[2]):
        for j in range(tile.cells[1]):
            node = lattice.node(tile.start[0], tile.start[1] + j, tile.start[2] + k)
            # One row's far faces are the next one's near faces, so each is computed once.
            before[0], after[0] = faces, faces + 1
            before[1], after[1] = faces + (1 + j % 2) * FACES, faces + (2 - j % 2) * FACES
            before[2] = faces + (3 + 2 * j + k % 2) * FACES
            after[2] = faces + (4 + 2 * j - k % 2) * FACES
            for axis in range(dimensions(dims)):
                if axis == 0:  # have the update's rows on their way while the fluxes are computed
                    fetch_rows(dims, base + node, lattice.size, tile.cells[0])
                elif axis == 1:
                    fetch_rows(dims, target + node, lattice.size, tile.cells[0])
                if not lattice.halo[axis]:
                    before[axis] = after[axis] = scratch + tile.first
                    continue
                if axis == 0 or (j if axis == 1 else k) == 0:
                    face_row(dims, lattice, sweep, tile, scratch, axis, j, k, False, before[axis])
                if axis != 0:
                    face_row(
                        dims, lattice, sweep, tile, scratch, axis,
                        j + (axis == 1), k + (axis == 2), False, after[axis],
                    )
                if has_far_sides(lattice, &sweep.patches, axis, node, tile.cells[0]):
                    if axis == 0:  # along x the two sides share one row
                        before[0] = <real*>memcpy(copied, faces, sizeof(copied))
                    face_row(dims, lattice, sweep, tile, scratch, axis, j, k, True, before[axis])
            found += update_row(
                dims, base + node, source + node, target + node, lattice.size, tile.cells[0],
                before, after, scratch + tile.first + j * Y_STRIDE + k * Z_STRIDE + PRESSURE * ROW,
                kind + node, limited + node if limited != NULL else NULL, troubled + node,
                physics, stage,
            )
    return found
