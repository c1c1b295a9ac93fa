# The whole flux through a row of faces: convection, the positivity limiter, walls and viscosity.


@cython.final
cdef class Sweep:
    """What all the tiles of a stage share; arguments.py explains the fields."""

    cdef Physics physics
    cdef double step, weight
    cdef const void* base  # the first rows of the three states, which are `real`
    cdef const void* source
    cdef void* target
    cdef const void* heating  # this and the next are `real` too, or NULL
    cdef const void* paces
    cdef const unsigned char[::1] kind, behind_wall, limited
    cdef unsigned char[::1] troubled
    cdef bint is_limited  # anywhere
    cdef const Py_ssize_t[::1] override_keys, wall_keys, side_keys
    cdef const int[:, ::1] override_slots
    cdef const Primitive[::1] override_values
    cdef Carried[:, ::1] wall_fluxes
    cdef const double[:, ::1] side_fluxes

    def __init__(self, GridBlock block, Physics physics, stage, flags, walls):
        self.physics, self.step, self.weight = physics, stage.step, stage.weight
        self.kind, self.behind_wall, self.limited, self.troubled = flags
        self.is_limited = flags.limited is not None
        self.override_keys, self.wall_keys = walls.overrides.keys, walls.faces.keys
        self.side_keys, self.side_fluxes = walls.sides
        if self.override_keys.shape[0]:
            self.override_slots, self.override_values = walls.overrides[1:]
        if self.wall_keys.shape[0]:
            self.wall_fluxes = walls.faces.fluxes
        for nodes in (*flags, stage.heating, stage.paces):
            if nodes is not None:
                block.require_nodes(len(nodes))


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
    space* dims, GridBlock block, Sweep sweep, Faces faces, const real* cell, real* flux
) noexcept nogil:
    """F - Fv through some faces. `cell` is where the scratch holds `faces.node`."""
    cdef const Physics* physics = &sweep.physics
    cdef int i, side, variable, ndim = dimensions(dims)
    cdef int axis = faces.axis, count = faces.count
    cdef OnSide[2] on_side

    convective_fluxes(dims, physics, cell, axis, count, flux)

    if sweep.is_limited:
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
    space* dims, GridBlock block, Sweep sweep, Faces faces, real* flux
) noexcept nogil:
    """Overwrite the convective flux of those faces for which a side gives it."""
    cdef Py_ssize_t i, key = key_of(block, faces, False)
    cdef Py_ssize_t n = first_from(sweep.side_keys, key)
    cdef int variable
    while n < sweep.side_keys.shape[0] and sweep.side_keys[n] < key + faces.count:
        i = sweep.side_keys[n] - key
        for variable in range(variable_count(dimensions(dims))):
            flux[variable * ROW + i] = <real>sweep.side_fluxes[n, variable]
        n += 1


cdef void override_fluxes(
    space* dims, GridBlock block, Sweep sweep, Faces faces, bint far_side, real* cell,
    real* flux,
) noexcept nogil:
    """Compute again, with their multi-valued ghosts, those of the faces that have an override.

    A face that a thin part cuts has a second override, on its *far side*, for the cell after it.
    """
    cdef Py_ssize_t i, key = key_of(block, faces, far_side)
    cdef Py_ssize_t n = first_from(sweep.override_keys, key)
    cdef real[FACES] redone
    cdef real[6][PRIMITIVES] kept
    cdef Faces one
    cdef int variable
    while n < sweep.override_keys.shape[0] and sweep.override_keys[n] < key + faces.count:
        i = sweep.override_keys[n] - key
        one = Faces(faces.axis, 1, faces.node + i, faces.index + i * (faces.axis == 0), False)
        one.is_cut = sweep.override_slots[n, 3 - far_side] >= 0
        swap_in(sweep, n, cell + i, faces.axis, &kept[0][0])
        face_fluxes(dims, block, sweep, one, cell + i, redone)
        swap_out(sweep, n, cell + i, faces.axis, &kept[0][0])
        for variable in range(variable_count(dimensions(dims))):
            flux[variable * ROW + i] = redone[variable * ROW]
            if variable != MASS and sweep.physics.viscosity > 0:
                flux[VISCOUS + variable * ROW + i] = redone[VISCOUS + variable * ROW]
        n += 1


cdef inline Py_ssize_t key_of(GridBlock block, Faces faces, bint far_side) noexcept nogil:
    return (faces.axis + 3 * far_side) * block.size + faces.node


cdef inline bint has_far_sides(GridBlock block, Sweep sweep, Faces faces) noexcept nogil:
    cdef Py_ssize_t key = key_of(block, faces, True)
    return has_any(sweep.override_keys, key, key + faces.count)


cdef void report_wall_fluxes(
    space* dims, Sweep sweep, Py_ssize_t node, int count, real** before, real** after
) noexcept nogil:
    """Write down what enters a row's cells through the faces that a wall lies behind."""
    cdef Py_ssize_t i, n = first_from(sweep.wall_keys, 6 * node)
    cdef int direction, sign
    cdef const real* flux
    while n < sweep.wall_keys.shape[0] and sweep.wall_keys[n] < 6 * (node + count):
        i, direction = sweep.wall_keys[n] // 6 - node, sweep.wall_keys[n] % 6
        flux = after[direction // 2] + i if direction % 2 else before[direction // 2] + i
        sign = 1 - 2 * (direction % 2)
        sweep.wall_fluxes[n, 0] = carried_by(dims, flux, sign)
        if sweep.physics.viscosity > 0:
            sweep.wall_fluxes[n, 1] = carried_by(dims, flux + VISCOUS, sign)
            sweep.wall_fluxes[n, 1].mass = 0
        n += 1


cdef inline Carried carried_by(space* dims, const real* flux, int sign) noexcept nogil:
    cdef const real* parts = flux + MOMENTUM * ROW
    cdef Vector momentum = vector(parts[0], parts[ROW], parts[2 * ROW] if space is Spatial else 0)
    cdef double energy = flux[energy_row(dimensions(dims)) * ROW]
    return Carried(sign * flux[MASS * ROW], scaled(momentum, sign), sign * energy)


cdef void swap_in(
    Sweep sweep, Py_ssize_t override, real* cell, int axis, real* kept
) noexcept nogil:
    """Put a face's multi-valued ghosts into the scratch, and what they replace into `kept`."""
    cdef const Physics* physics = &sweep.physics
    cdef double[PRIMITIVES] values
    cdef Primitive gas
    cdef int point, variable
    cdef real* place
    for point in range(6):
        if sweep.override_slots[override, point] < 0:
            continue
        gas = sweep.override_values[sweep.override_slots[override, point]]
        store(gas.velocity, &values[<int>VELOCITY])
        values[<int>PRESSURE], values[<int>TEMPERATURE] = gas.pressure, gas.temperature
        values[<int>DENSITY] = gas.pressure / gas.temperature
        values[<int>SOUND_SPEED] = sound_speed_at(gas.temperature, physics.gamma)
        values[<int>ENTHALPY] = values[<int>DENSITY] * (
            heat_capacity(physics.gamma) * gas.temperature + 0.5 * dot(gas.velocity, gas.velocity)
        )
        values[<int>VISCOSITY] = viscosity_at(gas.temperature, physics)
        for variable in range(PRIMITIVES):
            place = cell + (point - 3) * stride_of(axis) + variable * ROW
            kept[point * PRIMITIVES + variable], place[0] = place[0], <real>values[variable]


cdef void swap_out(
    Sweep sweep, Py_ssize_t override, real* cell, int axis, const real* kept
) noexcept nogil:
    cdef int point, variable
    for point in range(6):
        if sweep.override_slots[override, point] < 0:
            continue
        for variable in range(PRIMITIVES):
            cell[(point - 3) * stride_of(axis) + variable * ROW] = kept[
                point * PRIMITIVES + variable
            ]
