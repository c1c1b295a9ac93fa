"""How the faces of wall_faces.pyx hang together: their cells, and which of those are joined."""

import numpy as np

cimport cython

from cyibm.kernels.wall.wall_faces cimport EDGES

from cyibm.kernels.core.layout import Layout

cdef WallCell _cell
WALL_CELL = Layout(<WallCell[:1]>&_cell)


@cython.final
cdef class Staircase:
    """`keys`, `faces` and `ribbons` are those of `find_wall_faces`, for nodes of this `kind`.

    `owned` marks the faces whose cells this rank owns.
    """

    def __init__(self, GridBlock block, kind, keys, faces, ribbons, owned):
        self.block, self.kind = block, kind
        self.keys, self.faces, self.ribbons = keys, faces, ribbons
        self.find_cells(owned)
        self.join_cells()

    cdef find_cells(self, const unsigned char[::1] owned):
        """The faces are sorted by cell, and within it by direction."""
        cdef WallCell[::1] cells = WALL_CELL.empty(self.faces.shape[0])
        cdef const WallFace* face
        cdef Py_ssize_t n, last = -1
        self.cell_of = np.empty(self.faces.shape[0], np.intc)
        for n in range(self.faces.shape[0]):
            face = &self.faces[n]
            if n == 0 or face.node != self.faces[n - 1].node:
                last += 1
                cells[last] = WallCell(face.node, n, n, 0, 0, face.volume, 0, owned[n], False)
            elif face.direction // 2 == self.faces[n - 1].direction // 2:
                cells[last].is_squeezed = True
            cells[last].end, self.cell_of[n] = n + 1, last
        self.cells = cells[:last + 1]

    cdef join_cells(self):
        cdef const Ribbon* ribbon
        cdef WallCell* cell
        cdef Py_ssize_t n, face, other, count = 0
        cdef int edge
        self.links = np.empty(2 * self.ribbons.shape[0], np.intc)
        for n in range(self.cells.shape[0]):
            cell = &self.cells[n]
            cell.first_link = count
            for face in range(cell.first, cell.end):
                for edge in range(EDGES):
                    if self.faces[face].ribbons[edge] < 0:
                        continue
                    ribbon = &self.ribbons[self.faces[face].ribbons[edge]]
                    other = ribbon.second if ribbon.first == face else ribbon.first
                    cell.degree += ribbon.closed_across >= 0
                    if other >= 0 and self.cell_of[other] != n:
                        self.links[count] = self.cell_of[other]
                        count += 1
            cell.end_link, cell.degree = count, max(cell.degree + count - cell.first_link, 2)
