"""How the nodes of a block, and the halo around it, lie in space and in memory."""

import numpy as np

cimport cython


@cython.final
cdef class GridBlock:
    """A box of cells with a node at the centre of each, stored in one run with x fastest.

    Three layers of halo nodes lie past each side, for the stencils to read:

        i =  -3  -2  -1 |  0   1   2  ...  n-1 |  n  n+1 n+2
              o   o   o |  *   *   *  ...   *  |  o   o   o
                 halo   |       `cells`        |    halo

    An axis of one cell is *flat*: nothing varies along it, so it has no halo and no fluxes.
    A 2D block is flat along z. `finest` and `coarsest` are spacings of the other axes.

    Under MPI the block is a part of a domain of `domain_cells`, from the cell `start` on.
    `repeats` marks the axes along which the domain is periodic, and `periodic` those of them
    whose two ends are both in this block. `mirrors` marks the sides whose halo is a mirror image.
    """

    def __init__(self, cells, centre, spacing, periodic, start=None, domain_cells=None):
        self.ndim = len(cells)
        self.size = 1
        for axis in range(3):
            present = axis < self.ndim
            self.cells[axis] = cells[axis] if present else 1
            self.centre[axis] = centre[axis] if present else 0
            self.spacing[axis] = spacing[axis] if present else 1
            self.halo[axis] = HALO if self.cells[axis] > 1 else 0
            self.start[axis] = start[axis] if present and start else 0
            self.domain_cells[axis] = (domain_cells or cells)[axis] if present else 1
            self.repeats[axis] = self.halo[axis] > 0 and periodic[axis]
            self.periodic[axis] = (
                self.repeats[axis]
                and not self.start[axis]
                and self.domain_cells[axis] == cells[axis]
            )
            self.stride[axis] = self.size
            self.size *= self.cells[axis] + 2 * self.halo[axis]
        resolved = [spacing[axis] for axis in self.axes] or spacing
        self.finest, self.coarsest = min(resolved), max(resolved)

    @property
    def axes(self):
        """The axes that are not flat."""
        return [axis for axis in range(3) if self.halo[axis]]

    def indices(self, nodes):
        """The cell (i, j, k) of each node."""
        extents = [self.cells[axis] + 2 * self.halo[axis] for axis in range(3)]
        return np.stack(np.unravel_index(nodes, extents, order="F"), axis=-1) - self.halo

    def reflect_kinds(self, kind):
        """Mark the halo behind each mirror as gas or as solid, after the nodes that it mirrors."""
        for side in range(6):
            if self.mirrors[side]:
                layers = self.padded(kind).swapaxes(0, side // 2)[::-1 if side % 2 else 1]
                layers[:HALO] = (layers[2 * HALO - 1:HALO - 1:-1] != GAS) * np.uint8(SOLID)

    def padded(self, array):
        """View the last axis of `array` as [i, j, k], halo included."""
        shape = [self.cells[axis] + 2 * self.halo[axis] for axis in (2, 1, 0)]
        return array.reshape(*array.shape[:array.ndim - 1], *shape).swapaxes(-1, -3)

    def interior(self, array):
        """View the last axis of `array` as [i, j] or [i, j, k], without the halo."""
        window = [slice(self.halo[axis], self.halo[axis] + self.cells[axis]) for axis in range(3)]
        if self.ndim == 2:
            window[2] = 0
        return self.padded(array)[(..., *window)]
