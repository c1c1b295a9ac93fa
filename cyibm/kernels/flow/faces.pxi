# The whole flux through a row of faces: the scheme's choice, the limiter, walls and viscosity.

# Beside a thin part, a face must see its own side of the wall, whatever the nodes there hold.
# A face that the part cuts has a second patch, with 3 added to its axis, for the cell after it.
cdef struct Patches:
    Py_ssize_t count
    const Py_ssize_t* keys  # ascending: axis * lattice size + the node after the face
    const int* slots  # six per face: a row of `values` for each cell of its stencil, or -1
    const Primitive* values

cdef struct Sweep:  # what all tiles share
    const Physics* physics
    const unsigned char* limited  # NULL: no cell
    Patches patches


cdef void convective_fluxes(
    space* dims, const Physics* physics, const real* cell, int axis, int count, real* flux
) noexcept nogil:
    """The linear flux where the flow is smooth, and WENO in the runs of faces where it is not."""
    cdef real gamma = <real>physics.gamma
    cdef int i, start = 0, end, lanes = 32 // sizeof(real)
    count = (count + lanes - 1) // lanes * lanes  # a scalar tail would cost more than the padding
    if physics.weno_everywhere:
        for i in range(count):
            flux[ROUGHNESS + i] = 2
    elif axis == 0:
        linear_fluxes(dims, <AlongX*>NULL, cell, count, gamma, flux)
    elif axis == 1 or space is Planar:
        linear_fluxes(dims, <AlongY*>NULL, cell, count, gamma, flux)
    else:
        linear_fluxes(dims, <AlongZ*>NULL, cell, count, gamma, flux)
    if not any_rough(flux, count):
        return
    while start < count:
        end = start
        while end < min(count, start + CHUNK) and any_rough(flux + end, lanes):
            end += lanes
        if end > start:
            weno_fluxes(dims, cell + start, axis, end - start, gamma, flux + start)
        start = end if end > start else start + lanes


cdef inline bint any_rough(const real* flux, int count) noexcept nogil:
    cdef Py_ssize_t i, found = 0
    for i in range(count):
        found |= flux[ROUGHNESS + i] > <real>1
    return found != 0


cdef void face_run(
    space* dims, Lattice lattice, const Sweep* sweep, const real* cell, Py_ssize_t node,
    int axis, int face, int count, real* flux,
) noexcept nogil:
    """`count` faces along x. The first lies before `cell`, which is `node`, at index `face`."""
    cdef const Physics* physics = sweep.physics
    cdef int i, side, wall, variable, ndim = dimensions(dims)

    convective_fluxes(dims, physics, cell, axis, count, flux)

    if sweep.limited != NULL:
        for i in range(count):
            if sweep.limited[node + i] or sweep.limited[node + i - lattice.stride[axis]]:
                lax_friedrichs_flux(ndim, cell + i, axis, <real>physics.gamma, flux + i)

    # Only pressure acts on a side that is a wall, even if gravity or heat skew its halo.
    for side in range(2):
        wall = side * lattice.cells[axis] - face
        if physics.sealed[2 * axis + side] and 0 <= wall < (count if axis == 0 else 1):
            for variable in range(ndim + 2):
                if variable != 1 + axis:
                    for i in range(wall, wall + 1 if axis == 0 else count):
                        flux[variable * ROW + i] = 0

    if physics.viscosity > 0:
        add_viscous_fluxes(dims, lattice, cell, axis, count, physics, flux)


cdef void face_row(
    space* dims, Lattice lattice, const Sweep* sweep, const Tile* tile, real* scratch, int axis,
    int j, int k, bint far_side, real* flux,
) noexcept nogil:
    """The fluxes through the faces just before row (j, k) of the tile along `axis`.

    With `far_side`, only change those that differ for the cells after them.
    """
    cdef real* cell = scratch + tile.first + j * Y_STRIDE + k * Z_STRIDE
    cdef Py_ssize_t node = lattice.node(tile.start[0], tile.start[1] + j, tile.start[2] + k)
    cdef int count = tile.cells[0] + (axis == 0)
    cdef int face = tile.start[axis] + (0 if axis == 0 else j if axis == 1 else k)
    if not far_side:
        face_run(dims, lattice, sweep, cell, node, axis, face, count, flux)

    cdef const Patches* patches = &sweep.patches
    cdef Py_ssize_t i, key = (axis + 3 * far_side) * lattice.size + node
    cdef Py_ssize_t n = first_from(patches, key)
    cdef real[FACES] redone
    cdef real[6][PRIMITIVES] kept
    cdef int variable
    while n < patches.count and patches.keys[n] < key + count:
        i = patches.keys[n] - key
        patch_in(sweep, patches.slots + 6 * n, cell + i, axis, &kept[0][0])
        face_run(dims, lattice, sweep, cell + i, node + i, axis, face + i * (axis == 0), 1, redone)
        patch_out(patches.slots + 6 * n, cell + i, axis, &kept[0][0])
        for variable in range(dimensions(dims) + 2):
            flux[variable * ROW + i] = redone[variable * ROW]
        n += 1


cdef inline bint has_far_sides(
    Lattice lattice, const Patches* patches, int axis, Py_ssize_t node, int count
) noexcept nogil:
    cdef Py_ssize_t key = (axis + 3) * lattice.size + node, n = first_from(patches, key)
    return n < patches.count and patches.keys[n] < key + count


cdef inline Py_ssize_t first_from(const Patches* patches, Py_ssize_t key) noexcept nogil:
    cdef Py_ssize_t low = 0, high = patches.count
    while low < high:
        if patches.keys[(low + high) // 2] < key:
            low = (low + high) // 2 + 1
        else:
            high = (low + high) // 2
    return low


cdef void patch_in(
    const Sweep* sweep, const int* slots, real* cell, int axis, real* kept
) noexcept nogil:
    """Put a face's own ghosts into the scratch, and what they replace into `kept`."""
    cdef const Physics* physics = sweep.physics
    cdef double[PRIMITIVES] values
    cdef Primitive gas
    cdef int point, variable
    cdef real* place
    for point in range(6):
        if slots[point] < 0:
            continue
        gas = sweep.patches.values[slots[point]]
        store(gas.velocity, &values[<int>VELOCITY])
        values[<int>PRESSURE], values[<int>TEMPERATURE] = gas.pressure, gas.temperature
        values[<int>DENSITY] = gas.pressure / gas.temperature
        values[<int>SOUND_SPEED] = root(physics.gamma * gas.temperature)
        values[<int>ENTHALPY] = values[<int>DENSITY] * (
            physics.gamma / (physics.gamma - 1) * gas.temperature
            + 0.5 * dot(gas.velocity, gas.velocity)
        )
        values[<int>VISCOSITY] = physics.viscosity if physics.sutherland == 0 else viscosity_at(
            gas.temperature, physics.viscosity, physics.sutherland
        )
        for variable in range(PRIMITIVES):
            place = cell + (point - 3) * stride_of(axis) + variable * ROW
            kept[point * PRIMITIVES + variable], place[0] = place[0], <real>values[variable]


cdef void patch_out(
    const int* slots, real* cell, int axis, const real* kept
) noexcept nogil:
    cdef int point, variable
    for point in range(6):
        for variable in range(PRIMITIVES * (slots[point] >= 0)):
            cell[(point - 3) * stride_of(axis) + variable * ROW] = kept[
                point * PRIMITIVES + variable
            ]
