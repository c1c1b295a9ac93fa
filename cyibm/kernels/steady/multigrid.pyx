"""An approximate solution of A x = b, where each cell has a block for itself and each neighbour.

A coarser level lumps 2 x 2 (x 2) cells into one, and sums their equations. That needs no geometry,
so bodies, thin parts and long cells are no special cases. Each level takes its coarser one's
solution, and improves it by one sweep of the incomplete factorisation

    A = L + D + U  ~  (L + E) E^-1 (E + U),      E = D - sum over lower neighbours of L E^-1 U

which is ILU(0); see Saad, Iterative Methods for Sparse Linear Systems, chapters 10 and 13. To save
memory, E^-1 takes the place of D, and E^-1 U that of U.
"""

import numpy as np

cimport cython

from cyibm.kernels.core.block cimport along_axis
from cyibm.kernels.core.gas_law cimport variable_count
from cyibm.kernels.core.space cimport Planar, Spatial, dimensions, space
from cyibm.kernels.steady.blocks cimport (
    ENTRIES,
    MOST,
    add_block_product,
    add_multiple,
    add_product,
    clear,
    copy,
    invert,
    order,
)

cdef int COARSEST = 4  # cells along an axis, at most, on the last level


@cython.final
cdef class Level:
    """A box of cells, inside a rim of one cell. Each has a row; the rim's equations are empty."""

    def __init__(self, cells, periodic, int ndim):
        cdef Py_ssize_t rows = 1, n = variable_count(ndim)
        self.ndim, self.cells, self.periodic = ndim, cells, periodic
        for axis in range(3):
            self.rim[axis] = cells[axis] > 1
            self.stride[axis] = rows * self.rim[axis]
            rows *= cells[axis] + 2 * self.rim[axis]
        self.blocks = np.zeros((1 + 2 * ndim, rows, n * n), np.float32)
        self.right, self.solution = np.zeros((rows, n), np.float32), np.zeros((rows, n), np.float32)
        self.has_gas, self.coarser = np.zeros(rows, np.uint8), None
        if max(cells) > COARSEST:
            self.coarser = Level([(count + 1) // 2 for count in cells], periodic, ndim)

    def factorise(self):
        """Once the `blocks` are filled in. It overwrites them."""
        if self.ndim == 3:
            factorise(<Spatial*>NULL, self)
        else:
            factorise(<Planar*>NULL, self)

    def solve(self):
        """One V-cycle, from `right` to `solution`. It overwrites `right`."""
        if self.ndim == 3:
            cycle(<Spatial*>NULL, self)
        else:
            cycle(<Planar*>NULL, self)

    cdef wrap(self):
        """Copy the solution across periodic sides, into the rim."""
        for axis in range(3):
            if self.periodic[axis] and self.rim[axis]:
                shape = [self.cells[other] + 2 * self.rim[other] for other in (2, 1, 0)]
                layers = self.solution.base.reshape(*shape, -1).swapaxes(0, 2 - axis)
                layers[0], layers[self.cells[axis] + 1] = layers[self.cells[axis]], layers[1]


cdef factorise(space* dims, Level level):
    cdef float[ENTRIES] upper
    cdef float* own
    cdef float* block
    cdef Py_ssize_t row
    cdef int axis, entries = order(dims) * order(dims)
    if level.coarser is not None:
        lump_blocks(dims, level)
        factorise(dims, level.coarser)
    for row in range(level.blocks.shape[1]):
        level.has_gas[row] = level.blocks[0, row, 0] != 0
        if not level.has_gas[row]:
            continue
        own = &level.blocks[0, row, 0]
        for axis in range(dimensions(dims)):
            add_block_product(
                dims, own, &level.blocks[slot_of(axis, False), row, 0],
                &level.blocks[slot_of(axis, True), row - level.stride[axis], 0], -1,
            )
        invert(dims, own)
        for axis in range(dimensions(dims)):
            block = &level.blocks[slot_of(axis, True), row, 0]
            clear(entries, upper)
            add_block_product(dims, upper, own, block, 1)
            copy(entries, block, upper)


cdef lump_blocks(space* dims, Level level):
    """A neighbour that has the same parent adds to that parent's own block."""
    cdef Level coarser = level.coarser
    cdef Py_ssize_t row, parent
    cdef int i, j, k, axis, is_upper, place, slot, target, entries = order(dims) * order(dims)
    cdef bint is_sibling
    clear(coarser.blocks.base.size, &coarser.blocks[0, 0, 0])
    for k in range(level.cells[2]):
        for j in range(level.cells[1]):
            for i in range(level.cells[0]):
                row, parent = level.row(Index(i, j, k)), level.parent(Index(i, j, k))
                add_multiple(entries, &coarser.blocks[0, parent, 0], &level.blocks[0, row, 0], 1)
                for axis in range(dimensions(dims)):
                    place = along_axis(Index(i, j, k), axis)
                    for is_upper in range(2):
                        is_sibling = place % 2 != is_upper and place ^ 1 < level.cells[axis]
                        slot = slot_of(axis, is_upper)
                        target = 0 if is_sibling or coarser.cells[axis] == 1 else slot
                        add_multiple(
                            entries, &coarser.blocks[target, parent, 0],
                            &level.blocks[slot, row, 0], 1,
                        )


cdef cycle(space* dims, Level level):
    cdef Level coarser = level.coarser
    cdef Py_ssize_t row, parent
    cdef int i, j, k, n = order(dims)
    clear(level.solution.base.size, &level.solution[0, 0])
    if coarser is not None:
        clear(coarser.right.base.size, &coarser.right[0, 0])
        for k in range(level.cells[2]):
            for j in range(level.cells[1]):
                for i in range(level.cells[0]):
                    row, parent = level.row(Index(i, j, k)), level.parent(Index(i, j, k))
                    add_multiple(n, &coarser.right[parent, 0], &level.right[row, 0], 1)
        cycle(dims, coarser)
        for k in range(level.cells[2]):
            for j in range(level.cells[1]):
                for i in range(level.cells[0]):
                    row, parent = level.row(Index(i, j, k)), level.parent(Index(i, j, k))
                    add_multiple(n, &level.solution[row, 0], &coarser.solution[parent, 0], 1)
        level.wrap()
    sweep(dims, level)


cdef void sweep(space* dims, Level level) noexcept nogil:
    """x += (E + U)^-1 E (L + E)^-1 (b - A x). With V = E^-1 U, and D written out, its halves are

        forward     z = E^-1 [b - sum L (z_lower + V_lower x)] - sum V x_upper
        backward    y = z - x - sum V y_upper,      and x + y is the result

    `solution` goes from x to z to the result, and `right` from b to z - x to y.
    """
    cdef float[MOST] rest, lower, found
    cdef float* x
    cdef Py_ssize_t row, step
    cdef Py_ssize_t first = level.row(Index(0, 0, 0)), end = level.blocks.shape[1] - first
    cdef int axis, n = order(dims)
    for row in range(first, end):
        x = &level.solution[row, 0]
        if not level.has_gas[row]:
            continue
        copy(n, rest, &level.right[row, 0])
        clear(n, found)
        for axis in range(dimensions(dims) - 1, -1, -1):
            step = level.stride[axis]
            copy(n, lower, &level.solution[row - step, 0])
            add_product(dims, lower, &level.blocks[slot_of(axis, True), row - step, 0], x, 1)
            add_product(dims, rest, &level.blocks[slot_of(axis, False), row, 0], lower, -1)
            add_product(
                dims, found, &level.blocks[slot_of(axis, True), row, 0],
                &level.solution[row + step, 0], -1,
            )
        add_product(dims, found, &level.blocks[0, row, 0], rest, 1)
        copy(n, &level.right[row, 0], found)
        add_multiple(n, &level.right[row, 0], x, -1)
        copy(n, x, found)
    for row in range(end - 1, first - 1, -1):
        clear(n, found)
        for axis in range(dimensions(dims) - 1, -1, -1):
            add_product(
                dims, found, &level.blocks[slot_of(axis, True), row, 0],
                &level.right[row + level.stride[axis], 0], -1,
            )
        add_multiple(n, &level.right[row, 0], found, 1)
        add_multiple(n, &level.solution[row, 0], found, 1)
