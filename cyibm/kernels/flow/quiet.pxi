# Passing over the tiles, and the strips at their ends, in which no flux can change anything.
#
# Each has a count of the stages in a row that have passed over it. Once it is *asleep*, the three
# states of the Runge-Kutta method hold the same uniform gas there. It then needs no writing, and
# only its rim needs reading; and of that, none that lies in another sleeping tile. The results are
# the same, to the bit, as without the counts.

cdef enum:
    ASLEEP = 4  # stages: up to two to end a step, and two that copy its result

cdef enum:  # what is remembered of a tile, in its row of `calm`
    COUNTS = 1 + TILE_WIDTH // STRIP_WIDTH  # the whole tile's, and then each strip's
    STILL_SIDES = COUNTS
    WALLS = COUNTS + 1  # 0 if unknown; or else CLEAR or WALLED
    COPIED = COUNTS + 2  # its rows are copies of one; see plane_waves.pxi
    REMEMBERED = COUNTS + 3

cdef enum:
    CLEAR = 1
    WALLED = 2


cdef void find_still_sides(unsigned char[:, ::1] calm, const int[:, ::1] neighbours) noexcept nogil:
    cdef Py_ssize_t n, other
    cdef int side
    for n in range(calm.shape[0]):
        calm[n, STILL_SIDES] = 0
        for side in range(6):
            other = neighbours[n, side]
            calm[n, STILL_SIDES] |= (other >= 0 and calm[other, 0] == ASLEEP) << side


cdef void trim_quiet_ends(
    space* dims, GridBlock block, Sweep sweep, Tile* tile, unsigned char* calm, real* _type
) noexcept nogil:
    """Pass over the tile, or else the strips at its ends along x, and leave what remains."""
    if not calm[<int>WALLS]:
        calm[<int>WALLS] = CLEAR if is_clear_of_walls(block, sweep, tile) else WALLED
    tile.is_clear, tile.still_sides = calm[<int>WALLS] == CLEAR, calm[<int>STILL_SIDES]
    cdef Tile strip = tile[0]
    cdef unsigned char[COUNTS] was
    cdef int n, last = 1 + (tile.cells[0] - 1) // STRIP_WIDTH
    for n in range(COUNTS):
        was[n], calm[n] = calm[n], 0
    if passed_over(dims, block, sweep, tile, was[0], calm, _type):
        tile.cells[0] = 0
    while tile.cells[0] > STRIP_WIDTH:
        n = 1 + (tile.cells[0] - 1) // STRIP_WIDTH
        strip.cells[0] = (tile.cells[0] - 1) % STRIP_WIDTH + 1
        strip.start[0] = tile.start[0] + tile.cells[0] - strip.cells[0]
        strip.still_sides = still_round_strip(tile.still_sides, was, n, last)
        if not passed_over(dims, block, sweep, &strip, was[n], calm + n, _type):
            break
        tile.cells[0] -= strip.cells[0]
    n = 1
    while tile.cells[0] > STRIP_WIDTH:
        strip.start[0], strip.cells[0] = tile.start[0], STRIP_WIDTH
        strip.still_sides = still_round_strip(tile.still_sides, was, n, last)
        if not passed_over(dims, block, sweep, &strip, was[n], calm + n, _type):
            break
        tile.start[0] += STRIP_WIDTH
        tile.cells[0] -= STRIP_WIDTH
        n += 1


cdef inline int still_round_strip(
    int round_tile, const unsigned char* counts, int n, int last
) noexcept nogil:
    """The `still_sides` of strip n, of 1 to `last`."""
    cdef int before = round_tile & 1 if n == 1 else counts[n - 1] == ASLEEP
    cdef int after = round_tile & 2 if n == last else 2 * (counts[n + 1] == ASLEEP)
    return round_tile & ~3 | before | after


cdef bint passed_over(
    space* dims, GridBlock block, Sweep sweep, const Tile* tile, int stages,
    unsigned char* calm, real* _type,
) noexcept nogil:
    """If nothing can change the tile, write its result, count this stage, and return True."""
    cdef const real* source = <const real*>sweep.source
    cdef Vector gravity = load(sweep.physics.gravity)
    if dot(gravity, gravity) > 0:
        return False
    cdef bint is_asleep = stages == ASLEEP and is_clear_of_walls(block, sweep, tile)
    if has_gas(block, sweep, tile) and not is_uniform(dims, block, source, tile, is_asleep):
        return False
    if is_heated(block, <const real*>sweep.heating, tile):
        return False
    if not is_asleep:
        blend_tile(
            block, tile, <real>sweep.weight, <const real*>sweep.base, source, <real*>sweep.target
        )
    if is_asleep or is_clear_of_walls(block, sweep, tile):
        calm[0] = min(stages + 1, <int>ASLEEP)
    return True


cdef bint has_gas(GridBlock block, Sweep sweep, const Tile* tile) noexcept nogil:
    cdef int j, k
    for k in range(tile.start[2], tile.start[2] + tile.cells[2]):
        for j in range(tile.start[1], tile.start[1] + tile.cells[1]):
            if memchr(&sweep.kind[block.node(tile.start[0], j, k)], GAS, tile.cells[0]) != NULL:
                return True
    return False


cdef bint is_clear_of_walls(GridBlock block, Sweep sweep, const Tile* tile) noexcept nogil:
    """Whether it has no ghost and no cell beside a wall, which others write between stages."""
    cdef Py_ssize_t i, row, count = tile.cells[0]
    cdef const unsigned char* kind
    cdef unsigned char others
    cdef int j, k
    if tile.is_clear:
        return True
    for k in range(tile.start[2], tile.start[2] + tile.cells[2]):
        for j in range(tile.start[1], tile.start[1] + tile.cells[1]):
            row = block.node(tile.start[0], j, k)
            kind, others = &sweep.kind[row], GAS
            for i in range(count):
                others |= kind[i]
            if others != GAS or has_any(sweep.wall_keys, 6 * row, 6 * (row + count)):
                return False
    return True


cdef bint is_uniform(
    space* dims, GridBlock block, const real* state, const Tile* tile, bint rim_only
) noexcept nogil:
    """To round-off, over the tile and the rim of nodes that its fluxes read."""
    cdef Py_ssize_t first = block.node(tile.start[0], tile.start[1], tile.start[2])
    cdef Py_ssize_t count = tile.cells[0], rim = block.halo[0]
    cdef Py_ssize_t up = (tile.cells[1] - 1) * block.stride[1]
    cdef Py_ssize_t out = (tile.cells[2] - 1) * block.stride[2]
    cdef const real* values
    cdef const real* row
    cdef real scale, level
    cdef int j, k, variable, beyond, ends, last = energy_row(dimensions(dims))
    for variable in range(last + 1):
        scale = root(state[first] * state[last * block.size + first])  # of a momentum
        if variable == 0 or variable == last:
            scale = state[variable * block.size + first]
        scale = round_off(<real>1.05 * scale)  # keeps it off the differences that floats can take
        values = state + variable * block.size + first
        # The mean of four corners, so that mirror-image tiles decide alike.
        level = ((values[0] + values[up]) + (values[out] + values[out + up])) / 4
        if block.axisymmetric and variable == 2:  # gas that streams from the axis thins out
            level = 0
        for k in range(-block.halo[2], tile.cells[2] + block.halo[2]):
            for j in range(-block.halo[1], tile.cells[1] + block.halo[1]):
                row = values + j * block.stride[1] + k * block.stride[2]
                beyond = side_of(tile, 1, j) | side_of(tile, 2, k)
                if rim_only and is_known_still(tile, side_of(tile, 1, j), side_of(tile, 2, k)):
                    ends = 3 if beyond else ~tile.still_sides  # a corner may be an awake tile's
                    if rim and (
                        ends & 1 and differ(row - HALO, level, scale, HALO)
                        or ends & 2 and differ(row + count, level, scale, HALO)
                    ):
                        return False
                elif differ(row - rim, level, scale, count + 2 * rim):
                    return False
    return True


cdef inline bint is_known_still(const Tile* tile, int y_side, int z_side) noexcept nogil:
    """Whether a row lies in the tile, or in a still neighbour that shares a side with it."""
    if y_side and z_side:  # that one shares only an edge
        return False
    cdef int side = y_side or z_side
    return side == 0 or side & tile.still_sides != 0


cdef inline int side_of(const Tile* tile, int axis, int index) noexcept nogil:
    """The bit of the side that an index lies beyond; 0 within the tile."""
    return ((index < 0) + 2 * (index >= tile.cells[axis])) << 2 * axis


cdef bint is_heated(GridBlock block, const real* heating, const Tile* tile) noexcept nogil:
    cdef int j, k
    if heating == NULL:
        return False
    for k in range(tile.start[2], tile.start[2] + tile.cells[2]):
        for j in range(tile.start[1], tile.start[1] + tile.cells[1]):
            if differ(heating + block.node(tile.start[0], j, k), <real>0, <real>0, tile.cells[0]):
                return True
    return False


cdef void blend_tile(
    GridBlock block, const Tile* tile, real weight, const real* base, const real* source,
    real* target,
) noexcept nogil:
    """The stage's result where the fluxes cancel."""
    cdef Py_ssize_t i, n
    cdef int variable, j, k
    for variable in range(variable_count(block.ndim)):
        for k in range(tile.start[2], tile.start[2] + tile.cells[2]):
            for j in range(tile.start[1], tile.start[1] + tile.cells[1]):
                n = variable * block.size + block.node(tile.start[0], j, k)
                for i in range(n, n + tile.cells[0]):
                    target[i] = base[i] + weight * (source[i] - base[i])


cdef inline bint differ(const real* values, real value, real by, Py_ssize_t count) noexcept nogil:
    cdef Py_ssize_t i
    cdef int found = 0
    for i in range(count):
        found |= not magnitude(values[i] - value) <= by
    return found != 0
