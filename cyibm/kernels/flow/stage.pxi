# One Runge-Kutta stage on one tile.


cdef int advance_tile(
    space* dims, GridBlock block, Sweep sweep, Tile* tile, unsigned char* calm, real* scratch
) noexcept nogil:
    """Advance a tile one row of cells at a time, and return how many cells are troubled."""
    cdef int width = tile.cells[0]
    trim_quiet_ends(dims, block, sweep, tile, calm, scratch)
    cdef int found = trim_plane_ends(dims, block, sweep, tile, width, calm, scratch)
    if tile.cells[0] == 0:
        return found

    cdef const real* base = <const real*>sweep.base
    cdef const real* source = <const real*>sweep.source
    cdef real* target = <real*>sweep.target
    cdef real* rows = scratch + tile.faces
    cdef real* cell
    cdef real* before[3]
    cdef real* after[3]
    cdef real[FACES] copied
    cdef int[3] place
    cdef int axis, j, k, count = tile.cells[0]
    cdef Py_ssize_t node
    cdef Faces near, far
    cdef Index first

    load_tile(dims, block, source, &sweep.physics, tile, scratch)
    for k in range(tile.cells[2]):
        for j in range(tile.cells[1]):
            place[0], place[1], place[2] = 0, j, k
            first = Index(tile.start[0], tile.start[1] + j, tile.start[2] + k)
            node = block.node(first.i, first.j, first.k)
            cell = scratch + tile.first + j * Y_STRIDE + k * Z_STRIDE
            # The faces after one row are those before the next, so the two buffers take turns.
            before[0], after[0] = rows, rows + 1
            before[1], after[1] = rows + (1 + j % 2) * FACES, rows + (2 - j % 2) * FACES
            before[2] = rows + (3 + 2 * j + k % 2) * FACES
            after[2] = rows + (4 + 2 * j - k % 2) * FACES
            for axis in range(dimensions(dims)):
                if axis < 2:
                    fetch_rows(dims, (base if axis == 0 else target) + node, block.size, count)
                if not block.halo[axis]:
                    before[axis] = after[axis] = scratch + tile.first
                    continue
                near = Faces(axis, count + (axis == 0), node, tile.start[axis] + place[axis], 0)
                if place[axis] == 0:
                    row_fluxes(dims, block, sweep, near, cell, before[axis])
                if axis != 0:
                    far = Faces(axis, count, node + block.stride[axis], near.index + 1, 0)
                    row_fluxes(dims, block, sweep, far, cell + stride_of(axis), after[axis])
                if has_far_sides(block, sweep, near):
                    if axis == 0:  # `before` and `after` share one buffer, and now must differ
                        before[0] = <real*>memcpy(copied, rows, sizeof(copied))
                    override_fluxes(dims, block, sweep, near, True, cell, before[axis])
            report_wall_fluxes(dims, sweep, node, count, before, after)
            found += update_row(dims, block, sweep, first, count, cell, before, after)
    return found


cdef inline void row_fluxes(
    space* dims, GridBlock block, Sweep sweep, Faces faces, real* cell, real* flux
) noexcept nogil:
    face_fluxes(dims, block, sweep, faces, cell, flux)
    override_fluxes(dims, block, sweep, faces, False, cell, flux)
