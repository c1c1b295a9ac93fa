"""Making the wall conserve mass and energy.

Ghost values give accurate fluxes, but nothing makes those carry only what a wall may: no mass, and
no energy but its work and its heat. So after each stage, for each face of the staircase:

1. Find the flux through the true wall: that through the face, plus those through its ribbons.
2. Take off what the wall allows. The rest is the *excess*, a truncation error in smooth flow.
3. Spread the excess over the neighbouring faces, and take it back out of their cells.

The first two are in excess.pyx, and edges.pyx does the third at sharp edges. Each ribbon's flux
leaves one face and enters the next, so they all cancel round a body, and the sum over the gas nodes
changes by just what the wall allows. The cells `pay` what ledger.pyx finds in the same way.
"""

import numpy as np

cimport cython
from cython.parallel cimport prange

from cyibm.kernels.core.gas_law cimport MASS
from cyibm.kernels.core.state cimport FlowState, Parcel, content, number, read_parcel, write_parcel
from cyibm.kernels.core.team cimport team_for
from cyibm.kernels.core.vector cimport load, minus, moved, plus, row_at, scaled, set_row, vector
from cyibm.kernels.wall.excess cimport energy_in_frame, thinned
from cyibm.kernels.wall.staircase cimport WallCell
from cyibm.kernels.wall.wall_faces cimport WallFace

from cyibm.kernels.core.layout import Layout

cdef double LEAST_KEPT = 0.5  # of the mass or energy that a cell has before or after a stage
cdef double MOST_HEATED = 1.25  # times the energy per mass of the gas around a cell
cdef int MOST_OVERDRAFT_PASSES = 200  # after which the rest is written off

cdef Account _account
cdef Gain _gain
ACCOUNT = Layout(<Account[:1]>&_account)
GAIN = Layout(<Gain[:1]>&_gain)


@cython.final
cdef class WallBalance(WallExcess):
    """The account of what crosses some wall faces."""

    def __init__(self, motions, physics):
        WallExcess.__init__(self, motions, physics)
        self.gained = GAIN.empty(self.stairs.faces.shape[0])
        self.accounts = ACCOUNT.empty(self.stairs.cells.shape[0])
        self.begin_step()

    def begin_step(self):
        cdef Py_ssize_t n
        for n in range(self.gained.shape[0]):
            self.gained[n] = Gain(vector(0, 0, 0), 0, 0)

    def hand_back(self, StageView stage not None, double share, int threads):
        """Take the excess out of this rank's cells in the stage's result.

        `share` is the stage's part of the whole time step. Returns the number of cells that held
        too little for that.
        """
        cdef Py_ssize_t n, overdrawn = 0, cells = self.accounts.shape[0]
        cdef double step
        threads = team_for(cells, threads)
        for n in prange(cells, nogil=True, num_threads=threads):
            self.open_account(stage, n)
            self.note_gains(stage, n, share)
        for n in prange(cells, nogil=True, num_threads=threads):
            step = stage.step_at(self.stairs.cells[n].node)
            self.accounts[n].owed = times(self.spread(n), step)
            overdrawn += self.set_limits(n, times(self.accounts[n].passing, step))
        return self.pay(stage, share, overdrawn, threads)

    def heat_given(self):
        """By each face, per unit time in the latest step."""
        return GAIN.records(self.gained.base)["heat"].copy()

    def exchanged(self, state, Py_ssize_t bodies, double ambient, const double[:, :] vanished):
        """[body, 4]: the force on each in the latest step, and the heat that it gave, on this rank.

        A body's dry parts lie in the `ambient` pressure, and the weight of the slivers rests on it.
        `vanished` is the further force that a ledger has found, or None.
        """
        cdef FlowState gas = FlowState(state, self.stairs.block, self.physics.gamma)
        cdef double[:, ::1] sums = np.zeros((bodies, 4))
        cdef Vector force, gravity = load(self.physics.gravity)
        cdef const WallFace* face
        cdef Py_ssize_t n
        for n in range(self.gained.shape[0]):
            face = &self.stairs.faces[n]
            if self.stairs.cells[self.stairs.cell_of[n]].is_owned:
                force = minus(scaled(face.area, ambient), self.gained[n].momentum)
                force = moved(force, gravity, face.sliver * number(gas, MASS, face.node))
                set_row(sums, face.body, plus(row_at(sums, face.body), force))
                sums[face.body, 3] += self.gained[n].heat
        if vanished is not None:
            for n in range(bodies):
                set_row(sums, n, plus(row_at(sums, n), row_at(vanished, n)))
        return sums.base

    cdef void open_account(self, StageView stage, Py_ssize_t n) noexcept nogil:
        cdef const WallCell* cell = &self.stairs.cells[n]
        cdef Vector frame = row_at(self.motions.frames, n)
        self.accounts[n].before = held_by(read_parcel(stage.source, cell.node), frame, cell.volume)
        self.accounts[n].after = held_by(read_parcel(stage.target, cell.node), frame, cell.volume)
        self.accounts[n].owed = self.accounts[n].passing = Excess(0, 0)

    cdef inline void note_gains(self, StageView stage, Py_ssize_t n, double share) noexcept nogil:
        """What a cell's faces gave it in the stage, and the excess that is `passing` for that."""
        cdef const WallCell* cell = &self.stairs.cells[n]
        cdef double density = number(stage.source, MASS, cell.node)
        cdef Gain* gain
        cdef Py_ssize_t face
        for face in range(cell.first, cell.end):
            self.accounts[n].passing = summed(self.accounts[n].passing, self.face_excess[face], 1)
            gain = &self.gained[face]
            gain.momentum = moved(gain.momentum, self.given[face].momentum, share)
            gain.heat += share * self.heat[face]
            gain.mass += share * self.motions.faces[face].pushed * density

    cdef inline Excess spread(self, Py_ssize_t n) noexcept nogil:
        """The excess after diffusion along the wall, towards shares like those that cells hold."""
        cdef const WallCell* cell = &self.stairs.cells[n]
        cdef Excess mine = self.accounts[n].passing
        cdef Excess theirs, other, own = self.accounts[n].before, given = Excess(0, 0)
        cdef int link, m, degree
        for link in range(cell.first_link, cell.end_link):
            m = self.stairs.links[link]
            theirs = self.accounts[m].passing
            other, degree = self.accounts[m].before, max(cell.degree, self.stairs.cells[m].degree)
            given.mass += (mine.mass * other.mass - theirs.mass * own.mass) / (
                (own.mass + other.mass) * degree
            )
            given.energy += (mine.energy * other.energy - theirs.energy * own.energy) / (
                (own.energy + other.energy) * degree
            )
        return summed(mine, given, -1)

    cdef Py_ssize_t pay(
        self, StageView stage, double share, Py_ssize_t overdrawn, int threads
    ) noexcept:
        """Take what is `owed` out of the cells. Returns how many are then still `overdrawn`."""
        cdef Py_ssize_t n, cells = self.accounts.shape[0]
        cdef int passes = 0
        while overdrawn and passes < MOST_OVERDRAFT_PASSES:
            overdrawn, passes = self.pass_on_overdrafts(), passes + 1
        for n in prange(cells, nogil=True, num_threads=threads):
            if self.stairs.cells[n].is_owned:
                self.close_account(stage, n, share)
        return overdrawn

    cdef bint set_limits(self, Py_ssize_t n, Excess own_excess) noexcept nogil:
        """Returns whether the cell is overdrawn.

        Thin gas that gave up mass and kept its energy would heat without bound. So it may not be
        heated far past the mean of itself and its linked cells: not by paying, nor by mass that
        has leaked into the wall as its `own_excess`.
        """
        cdef Account* own = &self.accounts[n]
        cdef Excess before = Excess(0, 0), after = Excess(0, 0)
        cdef int link
        for link in range(self.stairs.cells[n].first_link, self.stairs.cells[n].end_link):
            before = summed(before, self.accounts[self.stairs.links[link]].before, 1)
            after = summed(after, self.accounts[self.stairs.links[link]].after, 1)
        before, after = summed(before, own.before, 1), summed(after, own.after, 1)
        cdef double mean = max(before.energy / before.mass, after.energy / after.mass)
        cdef double reached = own.after.energy / own.after.mass
        if own_excess.mass < 0:
            after = summed(own.after, own_excess, -1)
            reached = min(reached, after.energy / after.mass)
        own.hottest = max(MOST_HEATED * mean, reached)
        own.spare = Excess(
            own.after.mass - LEAST_KEPT * min(own.before.mass, own.after.mass),
            own.after.energy - LEAST_KEPT * min(own.before.energy, own.after.energy),
        )
        return is_some(self.overdraft(n))

    cdef inline Excess overdraft(self, Py_ssize_t n) noexcept nogil:
        """What a cell cannot pay, or hold. A little more counts too, so that the passes end."""
        cdef const Account* own = &self.accounts[n]
        cdef Excess over = Excess(0, 0)
        if not self.stairs.cells[n].is_owned:
            return over
        cdef double mass_left = own.after.mass - min(own.owed.mass, own.spare.mass)
        cdef double overheating = own.after.energy - own.owed.energy - own.hottest * mass_left
        if own.owed.mass > own.spare.mass:
            over.mass = own.owed.mass - 0.9 * own.spare.mass
        if own.owed.energy > own.spare.energy:
            over.energy = own.owed.energy - 0.9 * own.spare.energy
        elif overheating > 1e-9 * own.after.energy:
            over.energy = -overheating - 0.1 * own.spare.energy
        return over

    cdef Py_ssize_t pass_on_overdrafts(self) noexcept nogil:
        """Near a vacuum, cells pass overdrafts to their links. Returns how many still must."""
        cdef const WallCell* cell
        cdef Py_ssize_t n, m, left = 0
        cdef Excess net, taken
        cdef int link
        for n in range(self.accounts.shape[0]):
            self.accounts[n].passing = times(self.overdraft(n), 1.0 / self.stairs.cells[n].degree)
        for n in range(self.accounts.shape[0]):
            cell, taken = &self.stairs.cells[n], Excess(0, 0)
            for link in range(cell.first_link, cell.end_link):
                m = self.stairs.links[link]
                if cell.is_owned and self.stairs.cells[m].is_owned:
                    net = summed(self.accounts[m].passing, self.accounts[n].passing, -1)
                    taken = summed(taken, net, 1)
            self.accounts[n].owed = summed(self.accounts[n].owed, taken, 1)
            left += is_some(self.overdraft(n))
        return left

    cdef void close_account(self, StageView stage, Py_ssize_t n, double share) noexcept nogil:
        """The cell keeps its Mach number relative to the wall, so its pressure stays positive."""
        cdef const WallCell* cell = &self.stairs.cells[n]
        cdef const Account* own = &self.accounts[n]
        if not is_some(own.owed):
            return
        cdef double mass_kept = 1 - min(own.owed.mass, own.spare.mass) / own.after.mass
        cdef double energy_kept = min(
            1 - min(own.owed.energy, own.spare.energy) / own.after.energy,
            own.hottest * own.after.mass / own.after.energy * mass_kept,
        )
        cdef Parcel old = read_parcel(stage.target, cell.node)
        cdef Parcel new = thinned(old, row_at(self.motions.frames, n), mass_kept, energy_kept)
        write_parcel(stage.target, cell.node, new)
        self.gained[cell.first].momentum = moved(
            self.gained[cell.first].momentum, minus(content(new).momentum, content(old).momentum),
            share * cell.volume / stage.step_at(cell.node),
        )


cdef inline Excess summed(Excess a, Excess b, double factor) noexcept nogil:
    return Excess(a.mass + factor * b.mass, a.energy + factor * b.energy)


cdef inline Excess times(Excess excess, double factor) noexcept nogil:
    return Excess(factor * excess.mass, factor * excess.energy)


cdef inline bint is_some(Excess excess) noexcept nogil:
    return excess.mass != 0 or excess.energy != 0


cdef inline Excess held_by(Parcel gas, Vector frame, double volume) noexcept nogil:
    return Excess(volume * gas.density, volume * energy_in_frame(gas, frame))
