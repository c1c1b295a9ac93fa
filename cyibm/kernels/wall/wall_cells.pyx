"""The sums over the cells along moving walls that the ledger needs; see solver/wall/ledger.py."""

import numpy as np

cimport cython
from libc.math cimport fabs

from cyibm.kernels.core.block cimport GAS
from cyibm.kernels.core.primitive cimport (
    Primitive,
    StateView,
    read_density,
    read_gas,
    view_of,
    write_gas,
)
from cyibm.kernels.core.vector cimport Vector, load, moved, scaled, vector
from cyibm.kernels.wall.wall_faces cimport Ribbon, WallFace, end_of_cell, has_opposite_walls

# The factors by which a cell's gas may change in one step. A gap's last cell may hold much gas.
cdef double LEAST_DENSITY = 0.5
cdef double MOST_DENSITY = 10
cdef double MOST_HEATING = 1.1  # or cooling, but that which cold gas causes by mixing in

cdef double EMPTIEST = 0.01  # of the mean density along a body: gaps with half of this are filled
cdef double STILL = 1e-3  # the least activity, so that uniform gas has cells to hand back to

cdef struct Content:  # a row of the ledger's tables
    double volume, mass
    Vector momentum
    double energy  # internal


cdef inline Content content_of(const StateView* state, Py_ssize_t node) noexcept nogil:
    cdef Primitive gas = read_gas(state, node)
    cdef double density = read_density(state, node)
    return Content(1, density, scaled(gas.velocity, density), gas.pressure / (state.gamma - 1))


cdef inline Primitive gas_of(Content content, double gamma) noexcept nogil:
    cdef double pressure = (gamma - 1) * content.energy
    return Primitive(scaled(content.momentum, 1 / content.mass), pressure, pressure / content.mass)


cdef inline void add_to(double* row, Content content, double volume) noexcept nogil:
    cdef Content* total = <Content*>row
    total.volume += volume * content.volume
    total.mass += volume * content.mass
    total.momentum = moved(total.momentum, content.momentum, volume)
    total.energy += volume * content.energy


@cython.final
cdef class WallCells:
    """The wall faces at one placement. Only those that are `counted` enter the sums.

    `body` says whose each face is, and `swept` gives the volume that it sweeps per unit time.
    Times are in the flow kernel's units. Each table that is returned has a row for each body.
    """

    cdef const WallFace[::1] faces
    cdef const Ribbon[::1] ribbons
    cdef const Py_ssize_t[::1] body
    cdef const double[::1] swept
    cdef const unsigned char[::1] counted
    cdef unsigned char[::1] in_gap
    cdef double[:, ::1] start  # each face's cell's mass and energy, when the step began
    cdef double[::1] activity  # its share of what is handed back
    cdef double[::1] volume  # its cell's, with the slivers
    cdef Py_ssize_t count, bodies
    cdef double gamma

    def __init__(self, faces, ribbons, body, swept, counted, Py_ssize_t bodies, double gamma):
        self.faces, self.ribbons, self.body, self.swept = faces, ribbons, body, swept
        self.counted, self.count, self.bodies, self.gamma = counted, len(faces), bodies, gamma
        self.start, self.activity = np.empty((self.count, 2)), np.zeros(self.count)
        self.volume = np.zeros(self.count)
        self.find_gaps()

    cdef find_gaps(self):
        """Mark the faces of each cell that lies between two walls, or where two bodies meet."""
        cdef Py_ssize_t n, end, first = 0
        cdef bint found
        self.in_gap = np.zeros(self.count, np.uint8)
        for n in range(self.ribbons.shape[0]):
            first, end = self.ribbons[n].first, self.ribbons[n].second
            if end >= 0 and self.body[first] != self.body[end]:
                self.in_gap[first] = self.in_gap[end] = True
        first = 0
        while first < self.count:
            end = self.cell_end(first)
            found = has_opposite_walls(&self.faces[0], first, end)
            for n in range(first, end):
                found |= self.in_gap[n] or self.body[n] != self.body[first]
            for n in range(first, end):
                self.in_gap[n] = found
            first = end

    cdef inline Py_ssize_t cell_end(self, Py_ssize_t first) noexcept nogil:
        return end_of_cell(&self.faces[0], self.count, first)

    cdef inline double sliver(self, Py_ssize_t n, double lag) noexcept nogil:
        """The volume between a face and its wall, a time `lag` after this placement."""
        return self.faces[n].sliver - lag * self.swept[n]

    def in_slivers(self, source, double lag):
        """The content of the slivers."""
        cdef StateView state = view_of(source, self.gamma)
        cdef double[:, ::1] totals = np.zeros((self.bodies, 6))
        cdef Py_ssize_t n
        for n in range(self.count):
            if self.counted[n]:
                add_to(
                    &totals[self.body[n], 0], content_of(&state, self.faces[n].node),
                    self.sliver(n, lag),
                )
        return totals.base

    def in_solid(self, source, const unsigned char[::1] kind):
        """The content of cells that are solid in another `kind`, shared by the walls' speeds."""
        cdef StateView state = view_of(source, self.gamma)
        cdef double[:, ::1] totals = np.zeros((self.bodies, 6))
        cdef Py_ssize_t n, end, first = 0
        cdef double speeds
        while first < self.count:
            end, speeds = self.cell_end(first), 0
            if kind[self.faces[first].node] != GAS:
                for n in range(first, end):
                    speeds += self.counted[n] * (fabs(self.swept[n]) + 1e-100)
                for n in range(first, end):
                    if self.counted[n]:
                        add_to(
                            &totals[self.body[n], 0], content_of(&state, self.faces[n].node),
                            self.faces[n].volume * (fabs(self.swept[n]) + 1e-100) / speeds,
                        )
            first = end
        return totals.base

    def begin(self, source):
        """Note what the cells hold at the start of a step."""
        cdef StateView state = view_of(source, self.gamma)
        cdef Content content
        cdef Py_ssize_t n
        for n in range(self.count):
            content = content_of(&state, self.faces[n].node)
            self.start[n, 0], self.start[n, 1] = content.mass, content.energy

    def along_wall(self, source):
        """The content of the faces' cells, and after it the number of those that are in gaps."""
        cdef StateView state = view_of(source, self.gamma)
        cdef double[:, ::1] totals = np.zeros((self.bodies, 7))
        cdef Py_ssize_t n
        for n in range(self.count):
            if self.counted[n]:
                add_to(&totals[self.body[n], 0], content_of(&state, self.faces[n].node), 1)
                totals[self.body[n], 6] += self.in_gap[n]
        return totals.base

    def fill_gaps(self, target, const double[:, ::1] along_wall):
        """Let the mean gas at the wall leak into gaps that are nearly empty.

        Returns what went in, and into how many cells.
        The grid seals a crevice that is under a cell wide. A pocket behind it would be drained to
        a vacuum, in which the errors of the dense gas next door heat it without bound.
        """
        cdef StateView state = view_of(target, self.gamma)
        cdef double[:, ::1] totals = np.zeros((self.bodies, 6))
        cdef const Content* wall
        cdef Content own, leak
        cdef Py_ssize_t n, node, filled = 0
        for n in range(self.count):
            node, wall = self.faces[n].node, <const Content*>&along_wall[self.body[n], 0]
            if not (self.counted[n] and self.in_gap[n]):
                continue
            own = content_of(&state, node)
            if own.mass * wall.volume < 0.5 * EMPTIEST * wall.mass:
                leak = Content(0, 0, vector(0, 0, 0), 0)
                add_to(<double*>&leak, wall[0], EMPTIEST / wall.volume - own.mass / wall.mass)
                leak.volume = 0
                add_to(<double*>&own, leak, 1)
                write_gas(&state, node, gas_of(own, self.gamma))
                add_to(&totals[self.body[n], 0], leak, self.faces[n].volume)
                filled += 1
        return totals.base, filled

    def gained(self, source, double step, const double[::1] mass, const double[:, :] momentum):
        """What the walls swept into the cells in a step, given each face's mass and momentum."""
        cdef StateView state = view_of(source, self.gamma)
        cdef double[:, ::1] totals = np.zeros((self.bodies, 6))
        cdef Content gain
        cdef double volume, energy, others, moving
        cdef Py_ssize_t n, end, first = 0
        while first < self.count:
            end, others, moving = self.cell_end(first), 0, 0
            for n in range(first, end):  # `unsqueeze` makes fixed walls sweep too, in a gap
                others += 0 if self.counted[n] else mass[n]
                moving += self.counted[n]
            for n in range(first, end):
                if self.counted[n]:
                    volume = step * self.swept[n]
                    energy = (self.start[n, 1] + content_of(&state, self.faces[n].node).energy) / 2
                    gain = Content(
                        volume, mass[n] + others / moving, load(&momentum[n, 0]), volume * energy
                    )
                    add_to(&totals[self.body[n], 0], gain, 1)
            first = end
        return totals.base

    def choose_takers(self, source, double lag, const double[:, ::1] along_wall):
        """Set each face's `activity`. Returns the content, weighted by that, with the slivers'.

        If `along_wall` is None, all the faces take alike.
        """
        cdef StateView state = view_of(source, self.gamma)
        cdef double[:, ::1] totals = np.zeros((self.bodies, 6))
        cdef Py_ssize_t n, end, first = 0
        cdef Content content
        cdef double volume
        while first < self.count:
            end, volume = self.cell_end(first), self.faces[first].volume
            content = content_of(&state, self.faces[first].node)
            for n in range(first, end):
                volume += self.counted[n] * self.sliver(n, lag)
            volume = max(volume, 0.25 * self.faces[first].volume)
            for n in range(first, end):
                if self.counted[n]:
                    self.volume[n], self.activity[n] = volume, 1
                    if along_wall is not None:
                        self.activity[n] = self.activity_of(
                            n, content, &along_wall[self.body[n], 0]
                        )
                    add_to(&totals[self.body[n], 0], content, self.activity[n] * volume)
            first = end
        return totals.base

    cdef double activity_of(self, Py_ssize_t n, Content now, const double* wall) noexcept nogil:
        """The error arises where the gas changes, so that is where it is handed back.

        Slivers mean little in gaps. So a body beside one evens the error out over its other cells.
        """
        if wall[6] > 0:
            return not self.in_gap[n]
        cdef double change = fabs(1 - self.start[n, 0] / now.mass)
        change += fabs(1 - self.start[n, 1] / now.energy)
        cdef double thickness = min(now.mass * wall[0] / wall[1], 1.0)  # thin gas would overheat
        return ((min(change, 1.0) + STILL) * thickness) ** 2

    def hand_back(self, target, const double[:, :] rates):
        """Raise mass and internal energy by each body's `rates` times the activity, at constant
        velocity.

        Returns the content that went in, and how many cells could not take their share.
        """
        cdef StateView state = view_of(target, self.gamma)
        cdef Py_ssize_t n, end, crushed = 0, first = 0
        cdef double[:, ::1] totals = np.zeros((self.bodies, 6))
        cdef double mass, energy, density, heating, taken, internal, volume
        cdef Content content
        cdef Primitive gas
        while first < self.count:
            end, mass, energy = self.cell_end(first), 0, 0
            for n in range(first, end):
                mass += self.activity[n] * rates[self.body[n], 0]
                energy += self.activity[n] * rates[self.body[n], 1]
            density = min(max(1 + mass, LEAST_DENSITY), MOST_DENSITY)
            heating = max((1 + energy) / density, 1 / max(density, MOST_HEATING))
            heating = min(heating, MOST_HEATING)
            crushed += density != 1 + mass or heating != (1 + energy) / density
            if mass != 0 or energy != 0:
                content = content_of(&state, self.faces[first].node)
                content.volume, internal = 0, content.energy
                taken = 1 if density == 1 + mass else (density - 1) / mass
                for n in range(first, end):
                    volume, content.energy = taken * self.activity[n] * self.volume[n], 0
                    add_to(&totals[self.body[n], 0], content, volume * rates[self.body[n], 0])
                    totals[self.body[n], 5] += volume * rates[self.body[n], 1] * internal
                gas = read_gas(&state, self.faces[first].node)
                gas.pressure *= density * heating
                gas.temperature *= heating
                write_gas(&state, self.faces[first].node, gas)
            first = end
        return totals.base, crushed
