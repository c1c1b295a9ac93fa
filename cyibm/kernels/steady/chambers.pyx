"""The parts of the gas that walls keep apart."""

import numpy as np

from cyibm.kernels.core.block cimport GAS, GridBlock, Index, stepped


def label_chambers(GridBlock block, const unsigned char[::1] kind, const Py_ssize_t[::1] walls):
    """A number from 1 for each gas cell's chamber, and 0 for other nodes; by flood filling.

    `walls` are the keys of faces that no gas passes, as in `WallFluxes`.
    """
    cdef int[::1] labels = np.zeros(block.size, np.intc)
    cdef unsigned char[::1] shut = np.zeros(block.size, np.uint8)  # a bit for each face
    cdef Py_ssize_t[::1] waiting = np.empty(block.size, np.intp)
    cdef Py_ssize_t key, seed, node, other, count
    cdef int direction, label = 0
    cdef Index cell
    for key in walls:
        shut[key // 6] |= 1 << key % 6
    for seed in range(block.size):
        cell = block.index(seed)
        if labels[seed] or kind[seed] != GAS or not block.holds(cell.i, cell.j, cell.k):
            continue
        label += 1
        labels[seed], waiting[0], count = label, seed, 1
        while count:
            count -= 1
            node = waiting[count]
            cell = block.index(node)
            for direction in range(2 * block.ndim):
                other = block.interior_at(stepped(cell, direction // 2, 2 * (direction % 2) - 1))
                if other < 0 or shut[node] >> direction & 1:
                    continue
                if kind[other] == GAS and not labels[other]:
                    labels[other], waiting[count], count = label, other, count + 1
    return labels.base
