# A tile is the box of cells that one thread advances at a time. Its primitive variables are
# computed once, into scratch that stays in cache while every direction's fluxes read them.

cdef enum:
    TILE_WIDTH = 128  # most cells along x
    PADDING = 16  # rows are worked in whole vectors, which may run this far past their end
    ROW = TILE_WIDTH + PADDING

cdef enum:  # the variables in a tile's scratch
    DENSITY = 0
    VELOCITY = 1  # three components
    PRESSURE = 4
    SOUND_SPEED = 5
    ENTHALPY = 6  # total, per volume
    TEMPERATURE = 7
    VISCOSITY = 8
    PRIMITIVES = 9

# Passing one of these compiles a routine once for 2D and once for 3D.
cdef struct Planar:
    char unused

cdef struct Spatial:
    char unused

ctypedef fused space:
    Planar
    Spatial

cdef struct Physics:
    double gamma
    double prandtl
    double viscosity  # 0: inviscid. With Sutherland's law, its coefficient
    double sutherland  # Sutherland's temperature; 0: constant viscosity
    double[3] gravity
    bint[6] sealed  # the sides that are walls: low x, high x, low y, ...
    bint weno_everywhere

cdef struct Tile:
    int[3] start
    int[3] cells
    Py_ssize_t[3] stride  # within the scratch
    Py_ssize_t size  # from one variable of the scratch to the next
    Py_ssize_t first  # where the scratch holds the cell at `start`


cdef inline int dimensions(space* _space) noexcept nogil:
    if space is Spatial:
        return 3
    else:
        return 2


cdef inline real viscosity_at(real temperature, real coefficient, real sutherland) noexcept nogil:
    return coefficient * temperature * root(temperature) / (temperature + sutherland)


cdef void primitive_row(
    space* dims, const real* state, Py_ssize_t state_size, int count, const Physics* physics,
    real* scratch, Py_ssize_t size,
) noexcept nogil:
    """Convert `count` consecutive nodes."""
    cdef real[PRIMITIVES][ROW] row
    cdef real gamma = <real>physics.gamma
    cdef real coefficient = <real>physics.viscosity, sutherland = <real>physics.sutherland
    cdef real volume, kinetic
    cdef int ndim = dimensions(dims)
    cdef Py_ssize_t i, axis, variable

    for i in range(count):
        volume = <real>1 / state[i]
        kinetic = 0
        for axis in range(ndim):
            row[VELOCITY + axis][i] = state[(1 + axis) * state_size + i] * volume
            kinetic += state[(1 + axis) * state_size + i] * row[VELOCITY + axis][i]
        row[DENSITY][i] = state[i]
        row[PRESSURE][i] = (gamma - <real>1) * (
            state[(1 + ndim) * state_size + i] - <real>0.5 * kinetic
        )
        row[ENTHALPY][i] = state[(1 + ndim) * state_size + i] + row[PRESSURE][i]
        row[TEMPERATURE][i] = row[PRESSURE][i] * volume
        row[SOUND_SPEED][i] = root(gamma * row[TEMPERATURE][i])
    if sutherland > 0:
        for i in range(count):
            row[VISCOSITY][i] = viscosity_at(row[TEMPERATURE][i], coefficient, sutherland)
    elif coefficient > 0:
        for i in range(count):
            row[VISCOSITY][i] = coefficient

    for variable in range(PRIMITIVES if coefficient > 0 else TEMPERATURE):
        if variable != VELOCITY + 2 or ndim == 3:
            memcpy(scratch + variable * size, row[variable], count * sizeof(real))


cdef void load_tile(
    space* dims, Lattice lattice, const real* state, const Physics* physics, const Tile* tile,
    real* scratch,
) noexcept nogil:
    cdef int j, k, beyond_j, beyond_k
    for k in range(-lattice.halo[2], tile.cells[2] + lattice.halo[2]):
        beyond_k = max(-k, k + 1 - tile.cells[2])
        for j in range(-lattice.halo[1], tile.cells[1] + lattice.halo[1]):
            beyond_j = max(-j, j + 1 - tile.cells[1])
            if min(beyond_j, beyond_k) > 0 and max(beyond_j, beyond_k) > 1:
                continue  # no stencil reaches further than one cell diagonally
            primitive_row(
                dims,
                state + lattice.node(
                    tile.start[0] - lattice.halo[0], tile.start[1] + j, tile.start[2] + k
                ),
                lattice.size,
                tile.cells[0] + 2 * lattice.halo[0],
                physics,
                scratch + tile.first - lattice.halo[0] + j * tile.stride[1] + k * tile.stride[2],
                tile.size,
            )


cdef bint is_quiet(
    space* dims, Lattice lattice, const real* state, const unsigned char* kind, const Tile* tile
) noexcept nogil:
    """Whether no flux can change the tile: it has no gas, or it and its halo are uniform."""
    cdef Py_ssize_t first = lattice.node(tile.start[0], tile.start[1], tile.start[2])
    cdef Py_ssize_t row, width = tile.cells[0] + 2 * lattice.halo[0]
    cdef const real* values
    cdef bint has_gas = False
    cdef int j, k, variable
    for k in range(tile.cells[2]):
        for j in range(tile.cells[1]):
            row = first + j * lattice.stride[1] + k * lattice.stride[2]
            has_gas = has_gas or memchr(kind + row, GAS, tile.cells[0]) != NULL
    if not has_gas:
        return True
    for variable in range(dimensions(dims) + 2):
        values = state + variable * lattice.size + first - lattice.halo[0]
        for k in range(-lattice.halo[2], tile.cells[2] + lattice.halo[2]):
            for j in range(-lattice.halo[1], tile.cells[1] + lattice.halo[1]):
                row = j * lattice.stride[1] + k * lattice.stride[2]
                if differ(values + row, values[0], width):
                    return False
    return True


cdef inline bint differ(const real* values, real value, Py_ssize_t count) noexcept nogil:
    cdef Py_ssize_t i, found = 0
    for i in range(count):
        found |= values[i] != value
    return found != 0
