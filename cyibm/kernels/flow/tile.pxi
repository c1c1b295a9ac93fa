# A tile is the box of cells that one thread advances at a time. Its primitive variables are
# computed once, into scratch that stays in cache while every direction's fluxes read them.

cdef enum:  # the variables in a tile's scratch
    DENSITY = 0
    VELOCITY = 1  # three components
    PRESSURE = 4
    SOUND_SPEED = 5
    ENTHALPY = 6  # total, per volume
    TEMPERATURE = 7
    VISCOSITY = 8
    PRIMITIVES = 9

# The scratch is [k][j][variable][i]. Its strides are constants, so a stencil's many numbers are
# all at fixed offsets from one pointer, and its rows start on whole vectors.
cdef enum:
    TILE_WIDTH = 128  # most cells along x
    TILE_HEIGHT = 16  # most cells along y in 3D
    STRIP_WIDTH = 32  # cells along x that are skipped together, where a whole tile cannot be
    LEAD = 8  # room for the halo before a row
    ROW = LEAD + TILE_WIDTH + 16  # rows are worked in whole vectors, which may pass their end
    Y_STRIDE = PRIMITIVES * ROW
    Z_STRIDE = (TILE_HEIGHT + 6) * Y_STRIDE
    FACES = 10 * ROW  # a row of faces: five fluxes, and their viscous parts
    VISCOUS = 5 * ROW
    SENSOR = VISCOUS  # the mass has no viscous flux, so the shock sensor takes its row

# Like `space` in core/space.pxd, this compiles a routine once for each axis.
cdef struct AlongX:
    char unused

cdef struct AlongY:
    char unused

cdef struct AlongZ:
    char unused

ctypedef fused direction:
    AlongX
    AlongY
    AlongZ

cdef struct Tile:
    int[3] start
    int[3] cells
    Py_ssize_t first  # where the scratch holds the cell at `start`
    Py_ssize_t faces  # where it holds rows of faces
    bint is_clear  # it is known to be clear of walls
    int still_sides  # a bit, 2 * axis + is_high, for each side beyond which nothing has changed


cdef inline Py_ssize_t stride_of(int axis) noexcept nogil:
    return 1 if axis == 0 else Y_STRIDE if axis == 1 else Z_STRIDE


cdef void primitive_row(
    space* dims, const real* state, Py_ssize_t size, int count, const Physics* physics, real* row
) noexcept nogil:
    """Write the primitive variables of `count` consecutive nodes to a row of the scratch."""
    cdef real gamma = <real>physics.gamma
    cdef real coefficient = <real>physics.viscosity, sutherland = <real>physics.sutherland
    cdef real[5] held
    cdef real volume, kinetic, pressure
    cdef int ndim = dimensions(dims)
    cdef Py_ssize_t i, n

    for i in range(count):
        for n in range(variable_count(ndim)):
            held[n] = state[n * size + i]
        volume, kinetic = <real>1 / held[0], 0
        for n in range(ndim):
            row[(VELOCITY + n) * ROW + i] = held[1 + n] * volume
            kinetic += held[1 + n] * (held[1 + n] * volume)
        pressure = pressure_of(held[energy_row(ndim)] - <real>0.5 * kinetic, gamma)
        row[DENSITY * ROW + i], row[PRESSURE * ROW + i] = held[0], pressure
        row[ENTHALPY * ROW + i] = held[energy_row(ndim)] + pressure
        row[SOUND_SPEED * ROW + i] = root(gamma * pressure * volume)
    if coefficient > 0:
        for i in range(count):
            row[TEMPERATURE * ROW + i] = row[PRESSURE * ROW + i] / row[DENSITY * ROW + i]
            row[VISCOSITY * ROW + i] = coefficient
    if sutherland > 0:
        for i in range(count):
            row[VISCOSITY * ROW + i] = sutherland_viscosity(
                row[TEMPERATURE * ROW + i], coefficient, sutherland
            )


cdef inline void fetch_rows(
    space* dims, const real* state, Py_ssize_t size, int count
) noexcept nogil:
    """Ask for a row of each variable now, so that it is in cache when it is needed."""
    cdef int variable
    for variable in range(variable_count(dimensions(dims))):
        prefetch(state + variable * size, count * sizeof(real))


cdef void load_tile(
    space* dims, GridBlock block, const real* state, const Physics* physics, const Tile* tile,
    real* scratch,
) noexcept nogil:
    cdef int j, k, beyond_j, beyond_k, rim = block.halo[0], count = tile.cells[0] + 2 * rim
    cdef const real* row
    cdef real* cell
    for k in range(-block.halo[2], tile.cells[2] + block.halo[2]):
        beyond_k = max(-k, k + 1 - tile.cells[2])
        for j in range(-block.halo[1], tile.cells[1] + block.halo[1]):
            beyond_j = max(-j, j + 1 - tile.cells[1])
            if min(beyond_j, beyond_k) > 0 and max(beyond_j, beyond_k) > 1:
                continue  # no stencil reaches further than one cell diagonally
            row = state + block.node(
                tile.start[0] - block.halo[0], tile.start[1] + j, tile.start[2] + k
            )
            fetch_rows(dims, row + block.stride[1], block.size, count)
            cell = scratch + tile.first + j * Y_STRIDE + k * Z_STRIDE
            if space is Spatial:  # its scratch is too large for the nearer caches
                prefetch(cell + Y_STRIDE - rim, (ENTHALPY + 1) * ROW * sizeof(real))
            # The halo apart, so that the rest is stored in whole vectors.
            primitive_row(dims, row, block.size, rim, physics, cell - rim)
            primitive_row(dims, row + rim, block.size, count - rim, physics, cell)


cdef inline real round_off(real value) noexcept nogil:
    return <real>(8 * (FLT_EPSILON if real is float else DBL_EPSILON)) * value
