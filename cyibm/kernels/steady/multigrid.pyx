"""An approximate solution of A x = b, where each cell has a block for itself and each neighbour.

A coarser level lumps 2 x 2 (x 2) cells into one, and sums their equations. That needs no geometry,
so bodies, thin parts and long cells are no special cases. Each level takes its coarser one's
solution, and improves it by one sweep of the incomplete factorisation

    A = L + D + U  ~  (L + E) E^-1 (E + U),      E = D - sum over lower neighbours of L E^-1 U

which is ILU(0); see Saad, Iterative Methods for Sparse Linear Systems, chapters 10 and 13.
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
        self.pivots = np.zeros((rows, n * n), np.float32)
        self.right, self.solution = np.zeros((rows, n), np.float32), np.zeros((rows, n), np.float32)
        self.coarser = None
        if max(cells) > COARSEST:
            self.coarser = Level([(count + 1) // 2 for count in cells], periodic, ndim)

    def factorise(self):
        """Once the `blocks` are filled in."""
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
    cdef float[ENTRIES] pivot, carried
    cdef Py_ssize_t row, before
    cdef int axis, entries = order(dims) * order(dims)
    for row in range(level.pivots.shape[0]):
        if level.blocks[0, row, 0] == 0:
            continue
        copy(entries, pivot, &level.blocks[0, row, 0])
        for axis in range(dimensions(dims)):
            before = row - level.stride[axis]
            clear(entries, carried)
            add_block_product(
                dims, carried, &level.pivots[before, 0],
                &level.blocks[slot_of(axis, True), before, 0], 1,
            )
            add_block_product(dims, pivot, &level.blocks[slot_of(axis, False), row, 0], carried, -1)
        invert(dims, pivot, &level.pivots[row, 0])
    if level.coarser is not None:
        lump_blocks(dims, level)
        factorise(dims, level.coarser)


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
    """x += (E + U)^-1 E (L + E)^-1 (b - A x). Each half leaves its change of x in `right`."""
    cdef float[MOST] rest, change
    cdef Py_ssize_t row, step
    cdef Py_ssize_t first = level.row(Index(0, 0, 0)), end = level.pivots.shape[0] - first
    cdef int axis, n = order(dims)
    for row in range(first, end):
        copy(n, rest, &level.right[row, 0])
        add_product(dims, rest, &level.blocks[0, row, 0], &level.solution[row, 0], -1)
        for axis in range(dimensions(dims) - 1, -1, -1):
            step = level.stride[axis]
            add_product(
                dims, rest, &level.blocks[slot_of(axis, True), row, 0],
                &level.solution[row + step, 0], -1,
            )
            add_product(  # these have their change already, which accounts for L
                dims, rest, &level.blocks[slot_of(axis, False), row, 0],
                &level.solution[row - step, 0], -1,
            )
        clear(n, change)
        add_product(dims, change, &level.pivots[row, 0], rest, 1)
        copy(n, &level.right[row, 0], change)
        add_multiple(n, &level.solution[row, 0], change, 1)
    for row in range(end - 1, first - 1, -1):
        clear(n, rest)
        for axis in range(dimensions(dims) - 1, -1, -1):
            add_product(
                dims, rest, &level.blocks[slot_of(axis, True), row, 0],
                &level.right[row + level.stride[axis], 0], -1,
            )
        clear(n, change)
        add_product(dims, change, &level.pivots[row, 0], rest, 1)
        add_multiple(n, &level.right[row, 0], change, 1)
        add_multiple(n, &level.solution[row, 0], change, 1)
