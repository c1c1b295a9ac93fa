# Tiles whose rows are all alike, as they are in a plane wave that runs along x.
#
# The fluxes along y and z cancel there, and those along x are the same in every row. So one row
# is computed, and copied. In a shock tube that is every tile which the body has not yet disturbed.

# Rows are alike if they differ by less than this many times `round_off`. A shock leaves about one.
cdef double ALIKE = 4


cdef int trim_plane_ends(
    space* dims, GridBlock block, Sweep sweep, Tile* tile, int width, unsigned char* calm,
    real* scratch,
) noexcept nogil:
    """Advance the tile, or else the strips at its ends along x, if plane; and leave what remains.

    `width` is the tile's before any trimming. Returns how many cells are troubled.
    """
    cdef real[5 * ROW] mean
    cdef Tile strip = tile[0]
    cdef int is_first, found = 0
    cdef bint was_copied = calm[<int>COPIED]
    calm[<int>COPIED] = False
    if tile.cells[0] == 0:
        return 0
    if is_plane(dims, block, sweep, &strip, was_copied, mean):
        found, tile.cells[0] = advance_plane(dims, block, sweep, &strip, mean, scratch), 0
        calm[<int>COPIED] = may_copy_rows(sweep) and not found and strip.cells[0] == width
        return found
    for is_first in range(2):
        while tile.cells[0] > STRIP_WIDTH:
            strip.cells[0] = STRIP_WIDTH if is_first else (tile.cells[0] - 1) % STRIP_WIDTH + 1
            strip.start[0] = tile.start[0] + (0 if is_first else tile.cells[0] - strip.cells[0])
            if not is_plane(dims, block, sweep, &strip, was_copied, mean):
                break
            found += advance_plane(dims, block, sweep, &strip, mean, scratch)
            tile.start[0] += is_first * strip.cells[0]
            tile.cells[0] -= strip.cells[0]
    return found


cdef bint is_plane(
    space* dims, GridBlock block, Sweep sweep, const Tile* tile, bint was_copied, real* mean
) noexcept nogil:
    """If it is, `mean` holds the rows' conserved variables, ROW apart, from the first halo node.

    Rows that the last stage copied need reading only at their ends. The tile's own outer cells
    count as ends, since the lee of a wall's edge may lie in them.
    """
    cdef Py_ssize_t first = block.node(tile.start[0] - HALO, tile.start[1], tile.start[2])
    cdef Py_ssize_t i, count = tile.cells[0] + 2 * HALO
    cdef const real* source = <const real*>sweep.source + first
    cdef const real* values
    cdef const real* row
    cdef real[ROW] allowed
    cdef real* level
    cdef int j, k, variable, last = energy_row(dimensions(dims))
    if tile.cells[1] * tile.cells[2] == 1:
        return False
    if not block.halo[0] or block.axisymmetric or sweep.is_limited:
        return False
    for variable in range(last + 1):
        mean_of_corners(block, tile, source + variable * block.size, count, mean + variable * ROW)
    for variable in range(last + 1):
        values, level = source + variable * block.size, mean + variable * ROW
        for i in range(count):
            allowed[i] = root(mean[i] * mean[last * ROW + i]) if 0 < variable < last else level[i]
            allowed[i] = round_off(<real>ALIKE * allowed[i])
        for k in range(-block.halo[2], tile.cells[2] + block.halo[2]):
            for j in range(-block.halo[1], tile.cells[1] + block.halo[1]):
                row = values + j * block.stride[1] + k * block.stride[2]
                if was_copied and is_inner(block, tile, 1, j) and is_inner(block, tile, 2, k):
                    if strays(row, level, allowed, 0, HALO + 1) or strays(
                        row, level, allowed, count - HALO - 1, HALO + 1
                    ):
                        return False
                elif strays(row, level, allowed, 0, count):
                    return False
    return is_clear_of_walls(block, sweep, tile) and not has_overrides(block, sweep, tile)


cdef inline bint is_inner(GridBlock block, const Tile* tile, int axis, int index) noexcept nogil:
    return not block.halo[axis] or 0 < index < tile.cells[axis] - 1


cdef inline bint strays(
    const real* row, const real* level, const real* allowed, Py_ssize_t first, Py_ssize_t count
) noexcept nogil:
    cdef Py_ssize_t i
    cdef int found = 0
    for i in range(first, first + count):
        found |= not magnitude(row[i] - level[i]) <= allowed[i]
    return found != 0


cdef inline bint may_copy_rows(Sweep sweep) noexcept nogil:
    return sweep.heating == NULL and sweep.paces == NULL


cdef bint has_overrides(GridBlock block, Sweep sweep, const Tile* tile) noexcept nogil:
    """Whether any lie between the tile's first face and its last, in the order of the nodes."""
    cdef Py_ssize_t key, way, first = block.node(tile.start[0], tile.start[1], tile.start[2])
    cdef Py_ssize_t span = tile.cells[0] + tile.cells[1] * block.stride[1]
    span += tile.cells[2] * block.stride[2] * (block.ndim == 3)
    for way in range(6):
        key = way * block.size + first
        if has_any(sweep.override_keys, key, key + span + 1):
            return True
    return False


cdef int advance_plane(
    space* dims, GridBlock block, Sweep sweep, const Tile* tile, const real* mean,
    real* scratch,
) noexcept nogil:
    """Advance every row by the fluxes of the `mean` one. Returns how many cells are troubled."""
    cdef real* cell = scratch + tile.first
    cdef real* before[3]
    cdef real* after[3]
    cdef Index first = Index(tile.start[0], tile.start[1], tile.start[2])
    cdef int j, k, found = 0, count = tile.cells[0]
    cdef int beside_j = block.halo[1] > 0, beside_k = block.halo[2] > 0  # which viscosity reads
    for k in range(-beside_k, beside_k + 1):
        for j in range(-beside_j, beside_j + 1):
            primitive_row(
                dims, mean, ROW, count + 2 * HALO, &sweep.physics,
                cell - HALO + j * Y_STRIDE + k * Z_STRIDE,
            )
    before[0], after[0] = scratch + tile.faces, scratch + tile.faces + 1
    before[1] = after[1] = before[2] = after[2] = cell
    face_fluxes(
        dims, block, sweep, Faces(0, count + 1, block.node(first.i, first.j, first.k), first.i, 0),
        cell, before[0],
    )
    cdef bint corners_only = may_copy_rows(sweep)
    found = update_rows(dims, block, sweep, tile, corners_only, cell, before, after)
    if corners_only and found:
        return update_rows(dims, block, sweep, tile, False, cell, before, after)
    if corners_only:
        copy_mean_row(block, tile, <real*>sweep.target)
    return found


cdef int update_rows(
    space* dims, GridBlock block, Sweep sweep, const Tile* tile, bint corners_only,
    const real* cell, real** before, real** after,
) noexcept nogil:
    cdef int j, k, found = 0
    for k in range(tile.cells[2]):
        for j in range(tile.cells[1]):
            if not (corners_only and (0 < j < tile.cells[1] - 1 or 0 < k < tile.cells[2] - 1)):
                found += update_row(
                    dims, block, sweep, Index(tile.start[0], tile.start[1] + j, tile.start[2] + k),
                    tile.cells[0], cell, before, after,
                )
    return found


cdef void copy_mean_row(GridBlock block, const Tile* tile, real* state) noexcept nogil:
    """Give every row the mean of the corner rows."""
    cdef real[ROW] mean
    cdef real* values
    cdef int j, k, variable
    for variable in range(variable_count(block.ndim)):
        values = state + variable * block.size
        values += block.node(tile.start[0], tile.start[1], tile.start[2])
        mean_of_corners(block, tile, values, tile.cells[0], mean)
        for k in range(tile.cells[2]):
            for j in range(tile.cells[1]):
                memcpy(
                    values + j * block.stride[1] + k * block.stride[2], mean,
                    tile.cells[0] * sizeof(real),
                )


cdef inline void mean_of_corners(
    GridBlock block, const Tile* tile, const real* values, Py_ssize_t count, real* mean
) noexcept nogil:
    """Of the four rows along a tile's edges, so that mirror-image tiles come out alike."""
    cdef Py_ssize_t i, up = (tile.cells[1] - 1) * block.stride[1]
    cdef Py_ssize_t out = (tile.cells[2] - 1) * block.stride[2]
    for i in range(count):
        mean[i] = ((values[i] + values[up + i]) + (values[out + i] + values[out + up + i])) / 4
