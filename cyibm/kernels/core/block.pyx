"""How the nodes of a block, and the halo around it, lie in space and in memory."""

import functools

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
    A 2D block is flat along z. `finest` is the least `spacing` of the other axes, and `coarsest`
    the widest cell that a wall may lie in.

    Along an axis that has a list of the domain's `faces`, the cells are `stretched`, and `spacing`
    is that of the core. The halo's cells mirror those inside. The block holds all the metrics:
    widths and volumes for the wall and for sums, and the flow kernel's tables.

    Under MPI the block is a part of a domain of `domain_cells`, from the cell `start` on.
    `centre` is the domain's, so that every rank rounds a node's position alike.
    `repeats` marks the axes along which the domain is periodic, and `periodic` those of them
    whose two ends are both in this block. `mirrors` marks the sides whose halo is a mirror image.
    """

    def __init__(
        self, cells, centre, spacing, periodic, start=None, domain_cells=None, faces=None,
        axisymmetric=False,
    ):
        self.ndim, self.axisymmetric = len(cells), axisymmetric
        self.size = 1
        for axis in range(3):
            present = axis < self.ndim
            self.cells[axis] = cells[axis] if present else 1
            self.centre[axis] = centre[axis] if present else 0
            self.spacing[axis] = spacing[axis] if present else 1
            self.per_spacing[axis] = 1 / self.spacing[axis]
            self.halo[axis] = HALO if self.cells[axis] > 1 else 0
            self.start[axis] = start[axis] if present and start else 0
            self.domain_cells[axis] = (domain_cells or cells)[axis] if present else 1
            self.middle[axis] = 0.5 * (self.domain_cells[axis] - 1) - self.start[axis]
            self.repeats[axis] = self.halo[axis] > 0 and periodic[axis]
            self.periodic[axis] = (
                self.repeats[axis]
                and not self.start[axis]
                and self.domain_cells[axis] == cells[axis]
            )
            self.stride[axis], self.per_stride[axis] = self.size, 1.0 / self.size
            self.size *= self.cells[axis] + 2 * self.halo[axis]
        resolved = [spacing[axis] for axis in self.axes] or spacing
        self.finest, self.coarsest = min(resolved), max(resolved)
        faces = [*(faces or ()), None, None, None]
        self.stretched_faces = np.zeros((3, max(self.domain_cells) + 2 * PAD + 1))
        self.tables = [self._tabulate(axis, faces[axis]) for axis in range(3)]
        for side in range(6):
            self.sides[side] = self.coordinate(side // 2, side % 2 * self.cells[side // 2] - 0.5)
        self.is_stretched = any(self.stretched)
        self.unit_volume = np.prod(self.spacing) * (2 * np.pi * spacing[1] if axisymmetric else 1)

    def _tabulate(self, int axis, faces):
        """Point the metrics of an axis at new tables, which are returned to be kept alive."""
        cdef int before = PAD if faces is None else PAD + self.start[axis]
        self.stretched[axis] = faces is not None
        if faces is None:
            counts = np.arange(-PAD, self.cells[axis] + PAD + 1) - (self.middle[axis] + 0.5)
            faces = self.centre[axis] + counts * self.spacing[axis]
            widths = np.full(len(faces), self.spacing[axis])
        else:
            faces = np.pad(faces, PAD, "reflect", reflect_type="odd")
            self.stretched_faces.base[axis, :len(faces)] = faces
            widths = np.pad(np.diff(faces), (0, 1), "edge")
        unit = self.finest * (self.halo[axis] > 0)
        radial = unit * (self.axisymmetric and axis == 1)
        radii = np.array([faces + widths / 2, faces])
        radii[radii < 1e-6 * self.finest] = np.inf
        gaps = (widths + np.roll(widths, 1)) / 2
        spans = 2 * (gaps + np.roll(gaps, -1))
        cdef double[:, ::1] table = np.array(
            [unit / widths, unit / gaps, unit / spans, *(radial / radii)]
        )
        self.metrics[axis] = Metrics(
            &table[0, before], &table[1, before], &table[2, before], &table[3, before],
            &table[4, before],
        )
        return table

    cdef require_nodes(self, Py_ssize_t count):
        if count != self.size:
            raise ValueError(f"an array over the block needs {self.size} nodes, not {count}")

    def volumes(self):
        """Each cell's over `unit_volume`, as [i, j(, k)]; a read-only view if all are alike."""
        if not (self.is_stretched or self.axisymmetric):
            return np.broadcast_to(1.0, list(self.cells)[:self.ndim])
        widths = [np.diff(self.faces(axis)) / self.spacing[axis] for axis in range(self.ndim)]
        widths[1] *= [self.turn_at(self.coordinate(1, j)) for j in range(self.cells[1])]
        return functools.reduce(np.multiply.outer, widths)

    def faces(self, int axis):
        """The coordinates of the cells' faces."""
        return np.array([self.coordinate(axis, i - 0.5) for i in range(self.cells[axis] + 1)])

    def box(self):
        """The low and the high corner."""
        return np.array([[self.side_at(2 * axis + end) for axis in range(3)] for end in range(2)])

    def positions(self, const double[:, :] indices):
        """The points, [n, 3], at some fractional indices."""
        cdef double[:, ::1] points = np.empty((indices.shape[0], 3))
        cdef Py_ssize_t n, axis
        for n in range(indices.shape[0]):
            for axis in range(3):
                points[n, axis] = self.coordinate(axis, indices[n, axis])
        return points.base

    def fractional_indices(self, const double[:, :] points):
        """The inverse of `positions`."""
        cdef double[:, ::1] indices = np.empty((points.shape[0], 3))
        cdef Py_ssize_t n, axis
        for n in range(points.shape[0]):
            for axis in range(3):
                indices[n, axis] = self.fractional_index(axis, points[n, axis])
        return indices.base

    @property
    def axes(self):
        """The axes that are not flat."""
        return [axis for axis in range(3) if self.halo[axis]]

    def indices(self, nodes):
        """The cell (i, j, k) of each node."""
        extents = [self.cells[axis] + 2 * self.halo[axis] for axis in range(3)]
        return np.stack(np.unravel_index(nodes, extents, order="F"), axis=-1) - self.halo

    def reflect_kinds(self, unsigned char[::1] kind):
        """Mark the halo behind each mirror as gas or as solid, after the nodes that it mirrors."""
        self.require_nodes(kind.shape[0])
        cdef Py_ssize_t side, axis, stride, run, start, layer, halo, image, n
        for side in range(6):
            if not self.mirrors[side]:
                continue
            axis, stride = side // 2, self.stride[side // 2]
            run = stride * (self.cells[axis] + 2 * HALO)  # the nodes of one pass along the axis
            for start in range(self.size // run):
                for layer in range(HALO):
                    halo = self.cells[axis] + layer if side % 2 else -1 - layer
                    image = start * run + (HALO + self.folded(axis, halo)) * stride
                    halo = start * run + (HALO + halo) * stride
                    for n in range(stride):
                        kind[halo + n] = GAS if kind[image + n] == GAS else SOLID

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
