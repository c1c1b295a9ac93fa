# Tiles whose rows are all alike, as they are in a plane wave that runs along x.
#
# The fluxes along y and z cancel there, and those along x are the same in every row. So they are
# computed once. In a shock tube that is every tile which the body has not yet disturbed.

# Rows are alike if they differ by less than this many times `round_off`. A shock leaves about one.
cdef double ALIKE = 4


cdef bint is_plane(
    space* dims, GridBlock block, const Sweep* sweep, const Tile* tile, real* mean
) noexcept nogil:
    """If it is, `mean` holds the rows' conserved variables, ROW apart, from the first halo node."""
    cdef Py_ssize_t first = block.node(tile.start[0] - HALO, tile.start[1], tile.start[2])
    cdef Py_ssize_t i, found, count = tile.cells[0] + 2 * HALO
    cdef Py_ssize_t up = (tile.cells[1] - 1) * block.stride[1]
    cdef Py_ssize_t out = (tile.cells[2] - 1) * block.stride[2]
    cdef const real* source = <const real*>sweep.source + first
    cdef const real* values
    cdef const real* row
    cdef real[ROW] allowed
    cdef real* level
    cdef int j, k, variable, last = dimensions(dims) + 1
    if up + out == 0 or not block.halo[0] or block.axisymmetric or sweep.limited != NULL:
        return False
    for variable in range(last + 1):
        values, level = source + variable * block.size, mean + variable * ROW
        for i in range(count):  # of the four corners, so that mirror-image tiles come out alike
            level[i] = ((values[i] + values[up + i]) + (values[out + i] + values[out + up + i])) / 4
    for variable in range(last + 1):
        values, level = source + variable * block.size, mean + variable * ROW
        for i in range(count):
            allowed[i] = root(mean[i] * mean[last * ROW + i]) if 0 < variable < last else level[i]
            allowed[i] = round_off(<real>ALIKE * allowed[i])
        for k in range(-block.halo[2], tile.cells[2] + block.halo[2]):
            for j in range(-block.halo[1], tile.cells[1] + block.halo[1]):
                row, found = values + j * block.stride[1] + k * block.stride[2], 0
                for i in range(count):
                    found |= not magnitude(row[i] - level[i]) <= allowed[i]
                if found:
                    return False
    return is_clear_of_walls(block, sweep, tile) and not has_overrides(block, sweep, tile)


cdef bint has_overrides(GridBlock block, const Sweep* sweep, const Tile* tile) noexcept nogil:
    """Whether any lie between the tile's first face and its last, in the order of the nodes."""
    cdef Py_ssize_t n, way, first = block.node(tile.start[0], tile.start[1], tile.start[2])
    cdef Py_ssize_t span = tile.cells[0] + tile.cells[1] * block.stride[1]
    span += tile.cells[2] * block.stride[2] * (block.ndim == 3)
    for way in range(6):
        n = first_from(sweep.overrides.keys, sweep.overrides.count, way * block.size + first)
        if n < sweep.overrides.count and sweep.overrides.keys[n] <= way * block.size + first + span:
            return True
    return False


cdef int advance_plane(
    space* dims, GridBlock block, const Sweep* sweep, const Tile* tile, const real* mean,
    real* scratch,
) noexcept nogil:
    """Advance every row by the fluxes of the `mean` one. Returns how many cells are troubled."""
    cdef real* cell = scratch + tile.first
    cdef real* before[3]
    cdef real* after[3]
    cdef Index first = Index(tile.start[0], tile.start[1], tile.start[2])
    cdef int j, k, found = 0, count = tile.cells[0]
    cdef Py_ssize_t node
    cdef int beside_j = block.halo[1] > 0, beside_k = block.halo[2] > 0  # which viscosity reads
    for k in range(-beside_k, beside_k + 1):
        for j in range(-beside_j, beside_j + 1):
            primitive_row(
                dims, mean, ROW, count + 2 * HALO, sweep.physics,
                cell - HALO + j * Y_STRIDE + k * Z_STRIDE,
            )
    before[0], after[0] = scratch + tile.faces, scratch + tile.faces + 1
    before[1] = after[1] = before[2] = after[2] = cell
    face_fluxes(
        dims, block, sweep, Faces(0, count + 1, block.node(first.i, first.j, first.k), first.i, 0),
        cell, before[0],
    )
    for k in range(tile.cells[2]):
        for j in range(tile.cells[1]):
            node = block.node(first.i, first.j + j + 1, first.k + k)  # the next row's
            fetch_rows(dims, <const real*>sweep.base + node, block.size, count)
            fetch_rows(dims, <const real*>sweep.target + node, block.size, count)
            found += update_row(
                dims, block, sweep, Index(first.i, first.j + j, first.k + k), count, cell, before,
                after,
            )
    return found
