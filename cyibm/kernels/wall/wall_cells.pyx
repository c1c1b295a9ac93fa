"""The sums over the cells along moving walls that the ledger needs; see ledger.pyx."""

import numpy as np

cimport cython
from libc.math cimport fabs

from cyibm.kernels.core.arrays cimport rows_of, unset, zeroed
from cyibm.kernels.core.block cimport GAS
from cyibm.kernels.core.loops cimport Task, for_each
from cyibm.kernels.core.primitive cimport read_parcel, view_of, write_parcel
from cyibm.kernels.core.vector cimport scaled, vector
from cyibm.kernels.wall.staircase cimport WallCell
from cyibm.kernels.wall.wall_motions cimport WallMotion

# The factors by which a cell's gas may change in one step. A gap's last cell may hold much gas.
cdef double LEAST_DENSITY = 0.5
cdef double MOST_DENSITY = 10
cdef double MOST_HEATING = 1.1  # or cooling, but that which cold gas causes by mixing in

cdef double EMPTIEST = 0.01  # of the mean density along a body: gaps with half of this are filled
cdef double STILL = 1e-3  # the least activity, so that uniform gas has cells to hand back to


@cython.final
cdef class WallCells:
    """Only this rank's faces on the bodies of the mask `moving` enter the sums.

    The gas is that of the last `take_from`. Times are in the flow kernel's units. Each `table` has
    a row for each body, and is added to.
    """

    def __init__(self, WallBalance wall, moving):
        cdef const unsigned char* moves = <unsigned char*>rows_of(moving, 1)
        cdef Staircase stairs = wall.stairs
        cdef Py_ssize_t n
        self.wall, self.stairs, self.bodies, self.memory = wall, stairs, len(moving), []
        self.counted = <unsigned char*>unset(self.memory, stairs.face_count, 1)
        self.activity = <double*>zeroed(self.memory, stairs.face_count, sizeof(double))
        self.held = <Content*>unset(self.memory, stairs.cell_count, sizeof(Content))
        self.start = <Excess*>unset(self.memory, stairs.cell_count, sizeof(Excess))
        self.volume = <double*>unset(self.memory, stairs.cell_count, sizeof(double))
        for n in range(stairs.face_count):
            self.counted[n] = stairs.cell[stairs.cell_of[n]].is_owned and moves[stairs.face[n].body]

    def in_slivers(self, source, double lag):
        """A new table of `add_slivers`."""
        self.take_from(source, 1)
        found = np.zeros((self.bodies, 6))
        self.add_slivers(lag, <Content*>rows_of(found, sizeof(Content)))
        return found

    cdef double sliver(self, Py_ssize_t n, double lag) noexcept nogil:
        """The volume between a face and its wall, a time `lag` after the gas met the bodies."""
        cdef const WallMotion* motion = self.wall.motions.face + n
        return self.stairs.face[n].sliver - motion.displaced - lag * motion.swept

    cdef void take_from(self, state, int threads):
        self.state = view_of(state, self.wall.block, self.wall.gamma)
        for_each(<Task>self.read, <void*>self, self.stairs.cell_count, threads, 256)

    cdef void read(self, Py_ssize_t cell) noexcept nogil:
        cdef Parcel gas = read_parcel(&self.state, self.stairs.cell[cell].node)
        self.held[cell] = Content(1, gas.density, scaled(gas.velocity, gas.density), gas.internal)

    cdef void write(self, Py_ssize_t cell, Parcel gas) noexcept nogil:
        write_parcel(&self.state, self.stairs.cell[cell].node, gas)
        self.read(cell)

    cdef void begin(self) noexcept nogil:
        """Note what the cells hold at the start of a step."""
        cdef Py_ssize_t n
        for n in range(self.stairs.cell_count):
            self.start[n] = Excess(self.held[n].mass, self.held[n].energy)

    cdef void add_slivers(self, double lag, Content* table) noexcept nogil:
        cdef Py_ssize_t n
        for n in range(self.stairs.face_count):
            if self.counted[n]:
                add_to(
                    table + self.stairs.face[n].body, self.held[self.stairs.cell_of[n]],
                    self.sliver(n, lag),
                )

    cdef void add_solid(
        self, const unsigned char* kind, double sign, Content* table
    ) noexcept nogil:
        """The content of cells that are solid in another `kind`, shared by the walls' speeds."""
        cdef const WallMotion* motions = self.wall.motions.face
        cdef const WallCell* cell
        cdef Py_ssize_t index, n
        cdef double speeds
        for index in range(self.stairs.cell_count):
            cell, speeds = self.stairs.cell + index, 0
            if kind[cell.node] == GAS:
                continue
            for n in range(cell.first, cell.end):
                speeds += self.counted[n] * (fabs(motions[n].swept) + 1e-100)
            for n in range(cell.first, cell.end):
                if self.counted[n]:
                    add_to(
                        table + self.stairs.face[n].body, self.held[index],
                        sign * cell.volume * (fabs(motions[n].swept) + 1e-100) / speeds,
                    )

    cdef void add_cells(self, Content* table, double* gaps) noexcept nogil:
        """The content per volume of the faces' cells, and the number of those that are in gaps."""
        cdef Py_ssize_t n, body
        for n in range(self.stairs.face_count):
            if self.counted[n]:
                body = self.stairs.face[n].body
                add_to(table + body, self.held[self.stairs.cell_of[n]], 1)
                gaps[body] += self.stairs.cell[self.stairs.cell_of[n]].in_gap

    cdef void add_gains(self, double step, Content* table) noexcept nogil:
        """What the walls swept into the cells in a step."""
        cdef const WallCell* cell
        cdef Content gain
        cdef double energy, others, moving
        cdef Py_ssize_t index, n
        for index in range(self.stairs.cell_count):
            cell, others, moving = self.stairs.cell + index, 0, 0
            energy = (self.start[index].energy + self.held[index].energy) / 2
            for n in range(cell.first, cell.end):  # `unsqueeze` makes fixed walls sweep too
                others += 0 if self.counted[n] else self.wall.gained[n].swept_mass
                moving += self.counted[n]
            for n in range(cell.first, cell.end):
                if self.counted[n]:
                    gain.volume = step * self.wall.motions.face[n].swept
                    gain.mass = self.wall.gained[n].swept_mass + others / moving
                    gain.momentum, gain.energy = self.wall.gained[n].momentum, gain.volume * energy
                    add_to(table + self.stairs.face[n].body, gain, 1)

    cdef Py_ssize_t fill_gaps(self, const Content* along_wall, Content* table) noexcept nogil:
        """Let the mean gas at the wall leak into gaps that are nearly empty; returns how many.

        The grid seals a crevice that is under a cell wide. A pocket behind it would be drained to
        a vacuum, in which the errors of the dense gas next door heat it without bound.
        """
        cdef const Content* wall
        cdef const WallCell* cell
        cdef Content own, leak
        cdef Parcel gas
        cdef Py_ssize_t n, filled = 0
        for n in range(self.stairs.face_count):
            cell = self.stairs.cell + self.stairs.cell_of[n]
            if not (self.counted[n] and cell.in_gap):
                continue
            own, wall = self.held[self.stairs.cell_of[n]], along_wall + self.stairs.face[n].body
            if own.mass * wall.volume < 0.5 * EMPTIEST * wall.mass:
                leak = Content(0, 0, vector(0, 0, 0), 0)
                add_to(&leak, wall[0], EMPTIEST / wall.volume - own.mass / wall.mass)
                leak.volume = 0
                add_to(&own, leak, 1)
                gas = Parcel(own.mass, scaled(own.momentum, 1 / own.mass), own.energy)
                self.write(self.stairs.cell_of[n], gas)
                add_to(table + self.stairs.face[n].body, leak, cell.volume)
                filled += 1
        return filled

    cdef void choose_takers(
        self, double lag, const Content* along_wall, const double* gaps, Content* table
    ) noexcept nogil:
        """Set each face's `activity`, and add the content, weighted by that, with the slivers'.

        If `along_wall` is NULL, all the faces take alike. Slivers mean little in gaps. So a body
        that has `gaps` evens the error out over its other cells.
        """
        cdef const WallCell* cell
        cdef Py_ssize_t index, n, body
        cdef Content now
        cdef double volume
        for index in range(self.stairs.cell_count):
            cell = self.stairs.cell + index
            now, volume = self.held[index], cell.volume
            for n in range(cell.first, cell.end):
                volume += self.counted[n] * self.sliver(n, lag)
            self.volume[index] = volume = max(volume, 0.25 * cell.volume)
            for n in range(cell.first, cell.end):
                if self.counted[n]:
                    body = self.stairs.face[n].body
                    self.activity[n] = (
                        1 if along_wall == NULL
                        else not cell.in_gap if gaps[body] > 0
                        else activity_of(self.start[index], now, along_wall[body])
                    )
                    add_to(table + body, now, self.activity[n] * volume)

    cdef Py_ssize_t hand_back(self, const Excess* rates, Content* table) noexcept nogil:
        """Raise mass and internal energy by each body's `rates` times the activity, at constant
        velocity.

        Adds what went in, and returns how many cells could not take their share.
        """
        cdef const WallCell* cell
        cdef Py_ssize_t index, n, body, crushed = 0
        cdef double mass, energy, density, heating, taken, volume
        cdef Parcel gas
        for index in range(self.stairs.cell_count):
            cell, mass, energy = self.stairs.cell + index, 0, 0
            for n in range(cell.first, cell.end):
                mass += self.activity[n] * rates[self.stairs.face[n].body].mass
                energy += self.activity[n] * rates[self.stairs.face[n].body].energy
            if mass == 0 and energy == 0:
                continue
            density = min(max(1 + mass, LEAST_DENSITY), MOST_DENSITY)
            heating = max((1 + energy) / density, 1 / max(density, MOST_HEATING))
            heating = min(heating, MOST_HEATING)
            crushed += density != 1 + mass or heating != (1 + energy) / density
            gas = read_parcel(&self.state, cell.node)
            taken = 1 if density == 1 + mass else (density - 1) / mass
            for n in range(cell.first, cell.end):
                body = self.stairs.face[n].body
                volume = taken * self.activity[n] * self.volume[index]
                mass, energy = gas.density * rates[body].mass, gas.internal * rates[body].energy
                add_to(table + body, Content(0, mass, scaled(gas.velocity, mass), energy), volume)
            gas.density *= density
            gas.internal *= density * heating
            self.write(index, gas)
        return crushed


cdef inline double activity_of(Excess start, Content now, Content along_wall) noexcept nogil:
    """The error arises where the gas changes, so that is where it is handed back."""
    cdef double change = fabs(1 - start.mass / now.mass) + fabs(1 - start.energy / now.energy)
    cdef double thickness = now.mass * along_wall.volume / along_wall.mass  # thin gas overheats
    return ((min(change, 1.0) + STILL) * min(thickness, 1.0)) ** 2
