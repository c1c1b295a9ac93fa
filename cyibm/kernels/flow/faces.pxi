# The whole flux through a row of faces: convection, the positivity limiter, walls and viscosity.

# Beside a thin part, the nodes in a face's stencil may belong to the wall's other side. An
# override swaps multi-valued ghosts in for them while that face's flux is computed. A face that
# the part cuts through has a second override, on its *far side*, for the cell after the face.
cdef struct Overrides:
    Py_ssize_t count
    const Py_ssize_t* keys  # ascending: (axis + 3 far_side) * block size + the node after the face
    const int* slots  # six per face: an index into `values` for each cell of its stencil, or -1
    const Primitive* values

cdef struct Sweep:  # what all the tiles of a stage share; arguments.py explains the fields
    const Physics* physics
    double step, weight
    const void* base  # the three states, which are `real`
    const void* source
    void* target
    const void* heating  # this and the next are `real` too, or NULL
    const void* paces
    const unsigned char* kind
    const unsigned char* behind_wall
    const unsigned char* limited  # NULL: no cell
    unsigned char* troubled
    Overrides overrides
    Py_ssize_t wall_count
    const Py_ssize_t* wall_keys
    double* wall_fluxes  # six numbers per face
    Py_ssize_t side_count
    const Py_ssize_t* side_keys
    const double* side_fluxes  # five numbers per face

cdef struct Faces:  # `count` faces in a row along x, each before a cell along `axis`
    int axis, count
    Py_ssize_t node  # the cell after the first face
    int index  # that cell's index along `axis`
    bint is_cut  # a thin part lies in it, so that gas may cross it even on a side that is a wall

cdef struct OnSide:  # those of some `Faces` that lie on a side of the domain
    int first, end
    Py_ssize_t halo  # the node beyond face 0

cdef enum:
    SHARED_WALL = 2  # in `behind_wall`; see arguments.py


cdef void convective_fluxes(
    space* dims, const Physics* physics, const real* cell, int axis, int count, real* flux
) noexcept nogil:
    """The linear flux where the flow is smooth, and WENO in the runs of faces where it is not."""
    cdef real gamma = <real>physics.gamma
    cdef int i, start = 0, end, lanes = 32 // sizeof(real)
    count = (count + lanes - 1) // lanes * lanes  # a scalar tail would cost more than the padding
    if physics.weno_everywhere:
        for i in range(count):
            flux[SENSOR + i] = 1
        while start < count:
            end = min(count, start + CHUNK)
            weno_fluxes(dims, cell + start, axis, end - start, gamma, flux + start)
            start = end
        return
    if axis == 0:
        linear_fluxes(dims, <AlongX*>NULL, cell, count, physics, flux)
    elif axis == 1 or space is Planar:
        linear_fluxes(dims, <AlongY*>NULL, cell, count, physics, flux)
    else:
        linear_fluxes(dims, <AlongZ*>NULL, cell, count, physics, flux)
    if not any_shock(flux, count):
        return
    while start < count:
        end = start
        while end < min(count, start + CHUNK) and any_shock(flux + end, lanes):
            end += lanes
        if end > start:
            weno_fluxes(dims, cell + start, axis, end - start, gamma, flux + start)
        start = end if end > start else start + lanes


cdef inline bint any_shock(const real* flux, int count) noexcept nogil:
    cdef Py_ssize_t i
    cdef int found = 0
    for i in range(count):
        found |= flux[SENSOR + i] > <real>0
    return found != 0


cdef void face_fluxes(
    space* dims, GridBlock block, const Sweep* sweep, Faces faces, const real* cell, real* flux
) noexcept nogil:
    """F - Fv through some faces. `cell` is where the scratch holds `faces.node`."""
    cdef const Physics* physics = sweep.physics
    cdef int i, side, variable, ndim = dimensions(dims)
    cdef int axis = faces.axis, count = faces.count
    cdef OnSide[2] on_side

    convective_fluxes(dims, physics, cell, axis, count, flux)

    if sweep.limited != NULL:
        for i in range(count):
            if sweep.limited[faces.node + i] or sweep.limited[faces.node + i - block.stride[axis]]:
                lax_friedrichs_flux(ndim, cell + i, axis, <real>physics.gamma, flux + i)

    # Through a side that is a wall, the only convective flux is the pressure's force.
    for side in range(2):
        on_side[side] = faces_on_side(block, faces, side)
        for i in range(on_side[side].first, on_side[side].end):
            if sweep.behind_wall[on_side[side].halo + i]:
                for variable in range(variable_count(ndim)):
                    if variable != 1 + axis:
                        flux[variable * ROW + i] = 0
        if on_side[side].first < on_side[side].end:
            take_side_fluxes(dims, block, sweep, faces, flux)

    if physics.viscosity > 0:
        add_viscous_fluxes(dims, block, block.index(faces.node), cell, axis, count, physics, flux)
        for side in range(2):
            for i in range(on_side[side].first, on_side[side].end):
                if sweep.behind_wall[on_side[side].halo + i] == SHARED_WALL:
                    drop_shear_work(dims, cell + i, axis, flux + i)


cdef inline OnSide faces_on_side(GridBlock block, Faces faces, int is_high) noexcept nogil:
    cdef int first = is_high * block.cells[faces.axis] - faces.index
    cdef Py_ssize_t halo = faces.node - (1 - is_high) * block.stride[faces.axis]
    if faces.is_cut or not 0 <= first < (faces.count if faces.axis == 0 else 1):
        return OnSide(0, 0, halo)
    return OnSide(first, first + 1 if faces.axis == 0 else faces.count, halo)


cdef inline void drop_shear_work(
    space* dims, const real* cell, int axis, real* flux
) noexcept nogil:
    """Where a wall sticks on part of a face, the gas slips on average, but no shear does work."""
    cdef const real* velocity
    cdef int other, ndim = dimensions(dims)
    for other in range(ndim):
        if other != axis:
            velocity = cell + (VELOCITY + other) * ROW
            flux[(1 + ndim) * ROW] -= (
                <real>0.5 * (velocity[0] + velocity[-stride_of(axis)]) * flux[(1 + other) * ROW]
            )


cdef inline void take_side_fluxes(
    space* dims, GridBlock block, const Sweep* sweep, Faces faces, real* flux
) noexcept nogil:
    """Overwrite the convective flux of those faces for which a side gives it."""
    cdef Py_ssize_t i, key = key_of(block, faces, False)
    cdef Py_ssize_t n = first_from(sweep.side_keys, sweep.side_count, key)
    cdef int variable
    while n < sweep.side_count and sweep.side_keys[n] < key + faces.count:
        i = sweep.side_keys[n] - key
        for variable in range(dimensions(dims) + 2):
            flux[variable * ROW + i] = <real>sweep.side_fluxes[5 * n + variable]
        n += 1


cdef void override_fluxes(
    space* dims, GridBlock block, const Sweep* sweep, Faces faces, bint far_side, real* cell,
    real* flux,
) noexcept nogil:
    """Compute again, with their multi-valued ghosts, those of the faces that have an override."""
    cdef const Overrides* overrides = &sweep.overrides
    cdef Py_ssize_t i, key = key_of(block, faces, far_side)
    cdef Py_ssize_t n = first_from(overrides.keys, overrides.count, key)
    cdef real[FACES] redone
    cdef real[6][PRIMITIVES] kept
    cdef Faces one
    cdef int variable
    while n < overrides.count and overrides.keys[n] < key + faces.count:
        i = overrides.keys[n] - key
        one = Faces(faces.axis, 1, faces.node + i, faces.index + i * (faces.axis == 0), False)
        one.is_cut = overrides.slots[6 * n + 3 - far_side] >= 0
        swap_in(sweep, overrides.slots + 6 * n, cell + i, faces.axis, &kept[0][0])
        face_fluxes(dims, block, sweep, one, cell + i, redone)
        swap_out(overrides.slots + 6 * n, cell + i, faces.axis, &kept[0][0])
        for variable in range(dimensions(dims) + 2):
            flux[variable * ROW + i] = redone[variable * ROW]
        flux[DIFFUSED + i] = redone[DIFFUSED]
        n += 1


cdef inline Py_ssize_t key_of(GridBlock block, Faces faces, bint far_side) noexcept nogil:
    return (faces.axis + 3 * far_side) * block.size + faces.node


cdef inline bint has_far_sides(
    GridBlock block, const Overrides* overrides, Faces faces
) noexcept nogil:
    cdef Py_ssize_t key = key_of(block, faces, True)
    cdef Py_ssize_t n = first_from(overrides.keys, overrides.count, key)
    return n < overrides.count and overrides.keys[n] < key + faces.count


cdef void report_wall_fluxes(
    space* dims, const Sweep* sweep, Py_ssize_t node, int count, real** before, real** after
) noexcept nogil:
    """Write down what enters a row's cells through the faces that a wall lies behind."""
    cdef Py_ssize_t i, n = first_from(sweep.wall_keys, sweep.wall_count, 6 * node)
    cdef int variable, direction, sign, ndim = dimensions(dims)
    cdef const real* flux
    cdef double* row
    while n < sweep.wall_count and sweep.wall_keys[n] < 6 * (node + count):
        i, direction = sweep.wall_keys[n] // 6 - node, sweep.wall_keys[n] % 6
        flux = after[direction // 2] + i if direction % 2 else before[direction // 2] + i
        row, sign = sweep.wall_fluxes + 6 * n, 1 - 2 * (direction % 2)
        for variable in range(4):
            row[variable] = sign * flux[variable * ROW] if variable <= ndim else 0
        row[4] = sign * flux[(1 + ndim) * ROW]
        row[5] = sign * flux[DIFFUSED] if sweep.physics.viscosity > 0 else 0
        n += 1


cdef void swap_in(
    const Sweep* sweep, const int* slots, real* cell, int axis, real* kept
) noexcept nogil:
    """Put a face's multi-valued ghosts into the scratch, and what they replace into `kept`."""
    cdef const Physics* physics = sweep.physics
    cdef double[PRIMITIVES] values
    cdef Primitive gas
    cdef int point, variable
    cdef real* place
    for point in range(6):
        if slots[point] < 0:
            continue
        gas = sweep.overrides.values[slots[point]]
        store(gas.velocity, &values[<int>VELOCITY])
        values[<int>PRESSURE], values[<int>TEMPERATURE] = gas.pressure, gas.temperature
        values[<int>DENSITY] = gas.pressure / gas.temperature
        values[<int>SOUND_SPEED] = root(physics.gamma * gas.temperature)
        values[<int>ENTHALPY] = values[<int>DENSITY] * (
            physics.gamma / (physics.gamma - 1) * gas.temperature
            + 0.5 * dot(gas.velocity, gas.velocity)
        )
        values[<int>VISCOSITY] = viscosity_at(
            gas.temperature, physics.viscosity, physics.sutherland
        )
        for variable in range(PRIMITIVES):
            place = cell + (point - 3) * stride_of(axis) + variable * ROW
            kept[point * PRIMITIVES + variable], place[0] = place[0], <real>values[variable]


cdef void swap_out(const int* slots, real* cell, int axis, const real* kept) noexcept nogil:
    cdef int point, variable
    for point in range(6):
        if slots[point] < 0:
            continue
        for variable in range(PRIMITIVES):
            cell[(point - 3) * stride_of(axis) + variable * ROW] = kept[
                point * PRIMITIVES + variable
            ]
