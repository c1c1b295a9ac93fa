cimport cython
from libc.math cimport INFINITY, floor

from cyibm.kernels.core.vector cimport Vector, vector

cpdef enum:
    HALO = 3  # WENO5 reaches three nodes past a face

cdef enum:
    PAD = HALO + 1  # cells past each side that the tables of `Metrics` cover

cpdef enum:  # kinds of node
    GAS = 0
    GHOST = 1  # solid, but within the stencil of a gas node
    SOLID = 2  # too deep in a body for any stencil to read
    FRESH = 3  # just uncovered by a moving body: gas, but with no value yet

# The flow kernel's rows along one axis, by a cell's index in the block. Face i is the one before
# cell i. Inverse lengths are in units of the finest spacing, and 0 along a flat axis.
cdef struct Metrics:
    const double* per_width  # of each cell
    const double* per_gap  # between the two nodes either side of each face
    const double* per_span  # of twice the distance between each node's two neighbours
    const double* per_radius  # of each node; 0 unless this axis is a radius
    const double* per_face_radius  # the same for each face; 0 on the axis too


cdef struct Index:
    int i, j, k


cdef inline int along_axis(Index index, int axis) noexcept nogil:
    return index.i if axis == 0 else index.j if axis == 1 else index.k


cdef inline Index stepped(Index index, int axis, int steps) noexcept nogil:
    return Index(
        index.i + steps * (axis == 0), index.j + steps * (axis == 1), index.k + steps * (axis == 2)
    )


cdef inline Py_ssize_t first_from(const Py_ssize_t[::1] keys, Py_ssize_t key) noexcept nogil:
    """The first of some ascending keys of nodes or faces that is `key` or more, by bisection."""
    cdef Py_ssize_t low = 0, count = keys.shape[0]
    while count > 1:  # with no branch on the keys, which would be mispredicted
        low += count // 2 * (keys[low + count // 2 - 1] < key)
        count -= count // 2
    return low + (count == 1 and keys[low] < key)


cdef inline bint has_any(
    const Py_ssize_t[::1] keys, Py_ssize_t first, Py_ssize_t end
) noexcept nogil:
    """Whether one of some ascending keys is from `first` up to `end`."""
    cdef Py_ssize_t n = first_from(keys, first)
    return n < keys.shape[0] and keys[n] < end


cdef inline Py_ssize_t place_of(const Py_ssize_t[::1] keys, Py_ssize_t key) noexcept nogil:
    """Among some ascending keys; -1 if it is not there."""
    cdef Py_ssize_t n = first_from(keys, key)
    return n if n < keys.shape[0] and keys[n] == key else -1


@cython.final
cdef class GridBlock:
    cdef readonly int ndim
    cdef readonly int[3] cells, halo
    cdef readonly bint[3] periodic
    cdef readonly int[3] start, domain_cells
    cdef readonly bint[3] repeats
    cdef public bint[6] mirrors
    cdef readonly Py_ssize_t[3] stride
    cdef readonly Py_ssize_t size
    cdef readonly double[3] centre, spacing
    cdef double[3] per_stride, per_spacing
    cdef double[3] middle  # the index of `centre`
    cdef readonly double finest
    cdef readonly double unit_volume  # a core cell's; round an axis, its ring's at one spacing
    cdef public double coarsest
    cdef readonly bint[3] stretched
    cdef readonly bint is_stretched, axisymmetric
    cdef Metrics[3] metrics
    cdef double[6] sides
    cdef list tables  # that the metrics point into
    cdef double[:, ::1] stretched_faces  # [axis, face], over the domain and `PAD` cells past it

    cdef require_nodes(self, Py_ssize_t count)

    cdef inline double face(self, int axis, int i) noexcept nogil:
        """The coordinate of the face before a cell, along a stretched axis."""
        return self.stretched_faces[axis, PAD + self.start[axis] + i]

    cdef inline int tabulated(self, int axis, double i) noexcept nogil:
        """The nearest cell whose faces are known."""
        cdef int first = -PAD - self.start[axis]
        return <int>min(max(i, first), first + self.domain_cells[axis] + 2 * PAD - 1)

    cdef inline Py_ssize_t node(self, int i, int j, int k) noexcept nogil:
        """Where a cell is stored. Indices below 0 or past `cells` are in the halo."""
        return (
            (i + self.halo[0])
            + (j + self.halo[1]) * self.stride[1]
            + (k + self.halo[2]) * self.stride[2]
        )

    cdef inline Index index(self, Py_ssize_t node) noexcept nogil:
        """The inverse of `node`. It multiplies, because dividing integers is slow."""
        cdef Py_ssize_t k = <Py_ssize_t>((node + 0.5) * self.per_stride[2]) if self.ndim == 3 else 0
        node -= k * self.stride[2]
        cdef Py_ssize_t j = <Py_ssize_t>((node + 0.5) * self.per_stride[1])
        return Index(node - j * self.stride[1] - self.halo[0], j - self.halo[1], k - self.halo[2])

    cdef inline bint holds(self, int i, int j, int k) noexcept nogil:
        return (
            <unsigned>i < <unsigned>self.cells[0] and <unsigned>j < <unsigned>self.cells[1]
            and <unsigned>k < <unsigned>self.cells[2]
        )

    cdef inline int wrapped(self, int axis, int i) noexcept nogil:
        """The index brought back across a periodic side; -1 past any other side."""
        if 0 <= i < self.cells[axis]:
            return i
        if not self.periodic[axis]:
            return -1
        i %= self.cells[axis]
        return i if i >= 0 else i + self.cells[axis]

    cdef inline Py_ssize_t interior_node(self, int i, int j, int k) noexcept nogil:
        """Like `node`, but across periodic sides, and -1 outside the domain."""
        if self.holds(i, j, k):
            return self.node(i, j, k)
        i, j, k = self.wrapped(0, i), self.wrapped(1, j), self.wrapped(2, k)
        return -1 if i < 0 or j < 0 or k < 0 else self.node(i, j, k)

    cdef inline Py_ssize_t stencil_node(self, int i, int j, int k) noexcept nogil:
        """Like `interior_node`, but the halo behind a side that is a mirror counts too."""
        if self.holds(i, j, k):
            return self.node(i, j, k)
        i, j, k = self.reached(0, i), self.reached(1, j), self.reached(2, k)
        return -1 if min(i, j, k) < -HALO else self.node(i, j, k)

    cdef inline Py_ssize_t interior_at(self, Index cell) noexcept nogil:
        return self.interior_node(cell.i, cell.j, cell.k)

    cdef inline Py_ssize_t stencil_at(self, Index cell) noexcept nogil:
        return self.stencil_node(cell.i, cell.j, cell.k)

    cdef inline Py_ssize_t stencil_part(self, int axis, int i) noexcept nogil:
        """One axis's term in `stencil_node`. The three add up to less than 0 where that is -1."""
        i = self.reached(axis, i)
        return -self.size if i < -HALO else (i + self.halo[axis]) * self.stride[axis]

    cdef inline int reached(self, int axis, int i) noexcept nogil:
        cdef int inside = self.wrapped(axis, i)
        if inside >= 0:
            return inside
        return i if self.mirrors[2 * axis + (i > 0)] and i < self.cells[axis] + HALO else -HALO - 1

    cdef inline int folded(self, int axis, int i) noexcept nogil:
        """The index inside of which one in the halo is the mirror image."""
        return -1 - i if i < 0 else i if i < self.cells[axis] else 2 * self.cells[axis] - 1 - i

    cdef inline Index inside(self, Index cell) noexcept nogil:
        return Index(self.folded(0, cell.i), self.folded(1, cell.j), self.folded(2, cell.k))

    cdef inline double coordinate(self, int axis, double i) noexcept nogil:
        """Nodes are at whole indices, and faces halfway between."""
        if not self.stretched[axis]:  # from the centre, so that mirror-image nodes round alike
            return self.centre[axis] + (i - self.middle[axis]) * self.spacing[axis]
        cdef int cell = self.tabulated(axis, floor(i + 0.5))
        return self.face(axis, cell) + (i + 0.5 - cell) * self.width(axis, cell)

    cdef inline double fractional_index(self, int axis, double coordinate) noexcept nogil:
        """The inverse of `coordinate`."""
        if not self.stretched[axis]:
            return (coordinate - self.centre[axis]) / self.spacing[axis] + self.middle[axis]
        cdef int low = self.tabulated(axis, -INFINITY), high = self.tabulated(axis, INFINITY)
        cdef int middle
        while low < high:
            middle = low + (high - low + 1) // 2
            if self.face(axis, middle) <= coordinate:
                low = middle
            else:
                high = middle - 1
        return low - 0.5 + (coordinate - self.face(axis, low)) / self.width(axis, low)

    cdef inline double width(self, int axis, int i) noexcept nogil:
        if not self.stretched[axis]:
            return self.spacing[axis]
        i = self.tabulated(axis, i)
        return self.face(axis, i + 1) - self.face(axis, i)

    cdef inline Vector widths(self, Index cell) noexcept nogil:
        return vector(self.width(0, cell.i), self.width(1, cell.j), self.width(2, cell.k))

    cdef inline double widest(self, Index cell) noexcept nogil:
        """A cell's greatest width, along the axes that are not flat."""
        return max(
            self.width(0, cell.i) * (self.halo[0] > 0), self.width(1, cell.j) * (self.halo[1] > 0),
            self.width(2, cell.k) * (self.halo[2] > 0),
        )

    cdef inline double span(self, int axis, int i, double steps) noexcept nogil:
        """The signed distance from node i to the place this many cells on."""
        if not self.stretched[axis]:
            return steps * self.spacing[axis]
        return self.coordinate(axis, i + steps) - self.coordinate(axis, i)

    cdef inline double steps_over(self, int axis, int i, double distance) noexcept nogil:
        """The inverse of `span`."""
        if not self.stretched[axis]:
            return distance * self.per_spacing[axis]
        return self.fractional_index(axis, self.coordinate(axis, i) + distance) - i

    cdef inline Index cell_at(self, Vector point) noexcept nogil:
        return Index(
            self.nearest_index(0, point.x), self.nearest_index(1, point.y),
            self.nearest_index(2, point.z),
        )

    cdef inline int nearest_index(self, int axis, double coordinate) noexcept nogil:
        return <int>floor(self.fractional_index(axis, coordinate) + 0.5) if self.halo[axis] else 0

    cdef inline double turn_at(self, double y) noexcept nogil:
        """The length of the circle at a radius, over that at one spacing; 1 if there is no axis."""
        return y / self.spacing[1] if self.axisymmetric else 1

    cdef inline double volume(self, Index cell) noexcept nogil:
        """Over `unit_volume`."""
        return (
            self.width(0, cell.i) / self.spacing[0] * (self.width(1, cell.j) / self.spacing[1])
            * (self.width(2, cell.k) / self.spacing[2]) * self.turn_at(self.coordinate(1, cell.j))
        )

    cdef inline double side_at(self, int side) noexcept nogil:
        """The coordinate of a side, numbered 2 * axis + is_high."""
        return self.sides[side]

    cdef inline double beyond(self, int side, double coordinate) noexcept nogil:
        """How far a coordinate lies past a side."""
        return (coordinate - self.side_at(side)) * (1 if side % 2 else -1)

    cdef inline Vector place(self, Index index) noexcept nogil:
        return self.position(index.i, index.j, index.k)

    cdef inline Vector position(self, double i, double j, double k) noexcept nogil:
        return vector(self.coordinate(0, i), self.coordinate(1, j), self.coordinate(2, k))


cdef inline bint is_gas_at(
    GridBlock block, const unsigned char[::1] kind, Index cell
) noexcept nogil:
    """Across periodic sides and mirrors; false past any other."""
    cdef Py_ssize_t node = block.stencil_at(cell)
    return node >= 0 and kind[node] == GAS
