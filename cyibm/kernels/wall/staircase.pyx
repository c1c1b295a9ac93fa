"""How the faces of wall_faces.pyx hang together: their cells, and which of those are joined."""

cimport cython

from cyibm.kernels.core.arrays cimport rows_of, unset, zeroed


@cython.final
cdef class Staircase:
    """`keys`, `faces` and `ribbons` are those of `find_wall_faces`, for nodes of this `kind`.

    `owned` marks the faces whose cells this rank owns.
    """

    def __init__(self, keys, faces, ribbons, kind, owned):
        self.keys, self.faces, self.ribbons, self.kind, self.memory = keys, faces, ribbons, kind, []
        self.face_count, self.ribbon_count = len(faces), len(ribbons)
        self.face = <WallFace*>rows_of(faces, sizeof(WallFace))
        self.ribbon = <Ribbon*>rows_of(ribbons, sizeof(Ribbon))
        self.cell = <WallCell*>unset(self.memory, self.face_count, sizeof(WallCell))
        self.cell_of = <int*>unset(self.memory, self.face_count, sizeof(int))
        self.find_cells(<unsigned char*>rows_of(owned, 1))
        self.list_ends(&self.rims, False)
        self.list_ends(&self.links, True)
        self.join_cells()

    cdef void find_cells(self, const unsigned char* owned) noexcept:
        """The faces are sorted by cell, and within it by direction."""
        cdef const WallFace* face
        cdef WallCell* cell = self.cell
        cdef Py_ssize_t n
        for n in range(self.face_count):
            face = self.face + n
            if n == 0 or face.node != cell.node:
                cell = self.cell + self.cell_count
                cell[0] = WallCell(face.node, n, n, face.volume, 0, owned[n], False, False)
                self.cell_count += 1
            else:
                cell.is_squeezed |= face.direction // 2 == (face - 1).direction // 2
                cell.in_gap |= cell.is_squeezed or face.body != (face - 1).body
            cell.end, self.cell_of[n] = n + 1, self.cell_count - 1

    cdef list_ends(self, Lists* lists, bint by_cell):
        """Count each row's items in a first pass, and list them, from the last, in a second."""
        cdef Py_ssize_t n, own, other, rows = self.cell_count if by_cell else self.face_count
        cdef int end
        cdef bint counting
        lists.start = <int*>zeroed(self.memory, rows + 1, sizeof(int))
        lists.items = <int*>unset(self.memory, 2 * self.ribbon_count, sizeof(int))
        for counting in (True, False):
            for n in range(2 * self.ribbon_count - 1, -1, -1):
                own, other, end = self.ribbon[n // 2].first, self.ribbon[n // 2].second, n % 2
                if end:
                    own, other = other, own
                if own < 0 or (by_cell and (other < 0 or self.cell_of[own] == self.cell_of[other])):
                    continue
                own = self.cell_of[own] if by_cell else own
                lists.start[own] += 1 if counting else -1
                if not counting:
                    lists.items[lists.start[own]] = self.cell_of[other] if by_cell else n
            for n in range(rows * counting):
                lists.start[n + 1] += lists.start[n]

    cdef void join_cells(self) noexcept:
        cdef const Ribbon* ribbon
        cdef Py_ssize_t n
        for n in range(self.ribbon_count):
            ribbon = self.ribbon + n
            self.cell[self.cell_of[ribbon.first]].degree += ribbon.is_closed != 0
            if ribbon.second >= 0 and self.face[ribbon.first].body != self.face[ribbon.second].body:
                self.cell[self.cell_of[ribbon.first]].in_gap = True
                self.cell[self.cell_of[ribbon.second]].in_gap = True
        for n in range(self.cell_count):
            self.cell[n].degree += self.links.start[n + 1] - self.links.start[n]
            self.cell[n].degree = max(self.cell[n].degree, 2)
