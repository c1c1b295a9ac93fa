"""Making the wall conserve mass and energy.

Ghost values give accurate fluxes, but nothing makes those carry only what a wall may: no mass, and
no energy but its work and its heat. So after each stage, for each face of the staircase:

1. Find the flux through the true wall: that through the face, plus those through its ribbons.
2. Take off what the wall allows. The rest is the *excess*, a truncation error in smooth flow.
3. Spread the excess over the neighbouring faces, and take it back out of their cells.

The first two are in excess.pyx, and edges.pyx does the third at sharp edges. Each ribbon's flux
leaves one face and enters the next, so they all cancel round a body, and the sum over the gas nodes
changes by just what the wall allows.
"""

cimport cython
from libc.string cimport memset

from cyibm.kernels.core.arrays cimport DOUBLE, new_zeros, unset, zeroed
from cyibm.kernels.core.loops cimport Task, for_each
from cyibm.kernels.core.primitive cimport Parcel, read_parcel, write_parcel
from cyibm.kernels.core.vector cimport minus, moved, scaled, vectors_of
from cyibm.kernels.wall.excess cimport energy_in_frame, thinned
from cyibm.kernels.wall.stage_view cimport stage_of, step_at
from cyibm.kernels.wall.staircase cimport Lists, WallCell

cdef double LEAST_KEPT = 0.5  # of the mass or energy that a cell has before or after a stage
cdef double MOST_HEATED = 2  # times the energy per mass of the gas around a cell
cdef double MOST_HOT = 4  # the same, for a cell that is hot already; a contact is never so sharp
cdef int MOST_OVERDRAFT_PASSES = 200  # after which the rest is written off


@cython.final
cdef class WallBalance(WallExcess):
    """The account of what crosses some wall faces. All is in the flow kernel's units.

    `kept` is the rate at which the gas kept the momentum of the `fluxes` in the latest stage.
    """

    def __init__(self, motions, physics):
        super().__init__(motions, physics)
        cdef Py_ssize_t faces = self.stairs.face_count, cells = self.stairs.cell_count
        self.kept = new_zeros(DOUBLE, faces, 3)
        self.kept_rows = vectors_of(self.kept)
        self.gained = <Gain*>zeroed(self.memory, faces, sizeof(Gain))
        self.accounts = <Account*>unset(self.memory, cells, sizeof(Account))
        self.owed = <Excess*>unset(self.memory, cells, sizeof(Excess))
        self.passing = <Excess*>unset(self.memory, cells, sizeof(Excess))

    def hand_back(self, stage, double share, int threads):
        """Take the excess out of this rank's cells in the stage's result.

        `share` is the stage's part of the whole time step. Returns the number of cells that held
        too little for that.
        """
        cdef Py_ssize_t overdrawn = 0, cells = self.stairs.cell_count
        cdef int _lap
        self.stage, self.has_overdrafts = stage_of(stage, self.block, self.gamma), False
        self.time = share * self.stage.step
        for_each(<Task>self.open_account, <void*>self, cells, threads)
        for_each(<Task>self.first_pass, <void*>self, cells, threads)
        for_each(<Task>self.second_pass, <void*>self, cells, threads)
        if self.has_overdrafts:
            for _lap in range(MOST_OVERDRAFT_PASSES):
                overdrawn = self.pass_on_overdrafts()
                if not overdrawn:
                    break
        for_each(<Task>self.close_account, <void*>self, cells, threads)
        return overdrawn

    cdef void open_account(self, Py_ssize_t n) noexcept nogil:
        cdef const StageView* stage = &self.stage
        cdef const WallCell* cell = self.stairs.cell + n
        cdef Account* account = self.accounts + n
        cdef Parcel before = read_parcel(&stage.source, cell.node)
        cdef Excess owed = Excess(0, 0)
        cdef Py_ssize_t face
        account.before = held_by(before, self.motions.frame[n], cell.volume)
        account.after = held_by(
            read_parcel(&stage.target, cell.node), self.motions.frame[n], cell.volume
        )
        account.step = step_at(stage, cell.node)
        for face in range(cell.first, cell.end):
            owed = summed(owed, self.face_excess[face], 1)
            self.gained[face].swept_mass += (
                self.time * self.motions.face[face].pushed * before.density
            )
        self.owed[n] = owed

    cdef void first_pass(self, Py_ssize_t n) noexcept nogil:
        self.set_limits(n)
        self.passing[n] = self.spread(self.owed, n)

    cdef void second_pass(self, Py_ssize_t n) noexcept nogil:
        self.owed[n] = self.spread(self.passing, n)
        if self.is_overdrawn(n):
            self.has_overdrafts = True

    cdef void set_limits(self, Py_ssize_t n) noexcept nogil:
        """Thin gas that gave up mass and kept its energy would heat without bound. So it may not be
        heated past twice the mean of itself and its linked cells, nor stay far above that.
        """
        cdef Account* own = self.accounts + n
        cdef const Lists* links = &self.stairs.links
        cdef Excess before = own.before, after = own.after
        cdef int item
        for item in range(links.start[n], links.start[n + 1]):
            before = summed(before, self.accounts[links.items[item]].before, 1)
            after = summed(after, self.accounts[links.items[item]].after, 1)
        own.hottest = max(hottest_of(own.before, before), hottest_of(own.after, after))
        own.spare = Excess(
            (own.after.mass - LEAST_KEPT * min(own.before.mass, own.after.mass)) / own.step,
            (own.after.energy - LEAST_KEPT * min(own.before.energy, own.after.energy)) / own.step,
        )

    cdef Excess spread(self, const Excess* owed, Py_ssize_t n) noexcept nogil:
        """After a pass of diffusion along the wall, towards shares like those that cells hold."""
        cdef const Lists* links = &self.stairs.links
        cdef Excess other, own = self.accounts[n].before, given = Excess(0, 0)
        cdef int item, m, degree
        for item in range(links.start[n], links.start[n + 1]):
            m = links.items[item]
            other = self.accounts[m].before
            degree = max(self.stairs.cell[n].degree, self.stairs.cell[m].degree)
            given.mass += (owed[n].mass * other.mass - owed[m].mass * own.mass) / (
                (own.mass + other.mass) * degree
            )
            given.energy += (owed[n].energy * other.energy - owed[m].energy * own.energy) / (
                (own.energy + other.energy) * degree
            )
        return summed(owed[n], given, -1)

    cdef double overheating(self, Py_ssize_t n) noexcept nogil:
        """How much more energy must go with the excess, for the cell not to pass `hottest`."""
        cdef const Account* own = self.accounts + n
        cdef double mass = own.after.mass / own.step - min(self.owed[n].mass, own.spare.mass)
        return own.after.energy / own.step - self.owed[n].energy - own.hottest * mass

    cdef bint is_overdrawn(self, Py_ssize_t n) noexcept nogil:
        cdef const Account* own = self.accounts + n
        return self.stairs.cell[n].is_owned and (
            self.owed[n].mass > own.spare.mass or self.owed[n].energy > own.spare.energy
            or self.overheating(n) * own.step > 1e-9 * own.after.energy
        )

    cdef Py_ssize_t pass_on_overdrafts(self) noexcept nogil:
        """Near a vacuum, cells pass on what they cannot pay or hold. Returns how many still must.

        A little more goes too, so that the passes end.
        """
        cdef const Lists* links = &self.stairs.links
        cdef Py_ssize_t n, left = 0
        cdef Excess over, spare
        cdef int item
        cdef double share
        memset(self.passing, 0, self.stairs.cell_count * sizeof(Excess))
        for n in range(self.stairs.cell_count):
            spare, share = self.accounts[n].spare, 1.0 / self.stairs.cell[n].degree
            over = summed(self.owed[n], spare, -1)
            over.mass = over.mass + 0.1 * spare.mass if over.mass > 0 else 0
            if over.energy > 0:
                over.energy += 0.1 * spare.energy
            else:
                over.energy = self.overheating(n)
                over.energy = -over.energy - 0.1 * spare.energy if over.energy > 0 else 0
            if not self.stairs.cell[n].is_owned or (over.mass == 0 and over.energy == 0):
                continue
            for item in range(links.start[n], links.start[n + 1]):
                if self.stairs.cell[links.items[item]].is_owned:
                    self.passing[n] = summed(self.passing[n], over, -share)
                    self.passing[links.items[item]] = summed(
                        self.passing[links.items[item]], over, share
                    )
        for n in range(self.stairs.cell_count):
            self.owed[n] = summed(self.owed[n], self.passing[n], 1)
            left += self.is_overdrawn(n)
        return left

    cdef void close_account(self, Py_ssize_t n) noexcept nogil:
        """The cell keeps its Mach number relative to the wall, so its pressure stays positive."""
        cdef const WallCell* cell = self.stairs.cell + n
        if not cell.is_owned:
            return
        cdef const Account* own = self.accounts + n
        cdef double mass = own.step * min(self.owed[n].mass, own.spare.mass)
        cdef double energy = own.step * min(self.owed[n].energy, own.spare.energy)
        cdef double mass_kept = 1 - mass / own.after.mass
        cdef double energy_kept = min(
            1 - energy / own.after.energy,
            max(own.hottest * own.after.mass / own.after.energy, 1) * mass_kept,
        )
        cdef Parcel old, new
        cdef Py_ssize_t face
        for face in range(cell.first, cell.end):
            self.kept_rows[face] = scaled(self.flux[face].momentum, self.stairs.face[face].size)
        if mass_kept != 1 or energy_kept != 1:
            old = read_parcel(&self.stage.target, cell.node)
            new = thinned(old, self.motions.frame[n], mass_kept, energy_kept)
            write_parcel(&self.stage.target, cell.node, new)
            self.kept_rows[cell.first] = moved(
                self.kept_rows[cell.first],
                minus(scaled(new.velocity, new.density), scaled(old.velocity, old.density)),
                cell.volume / own.step,
            )
        for face in range(cell.first, cell.end):
            self.gained[face].momentum = moved(
                self.gained[face].momentum, self.kept_rows[face], self.time
            )


cdef inline Excess summed(Excess a, Excess b, double factor) noexcept nogil:
    return Excess(a.mass + factor * b.mass, a.energy + factor * b.energy)


cdef inline Excess held_by(Parcel gas, Vector frame, double volume) noexcept nogil:
    return Excess(volume * gas.density, volume * energy_in_frame(gas, frame))


cdef inline double hottest_of(Excess own, Excess around) noexcept nogil:
    cdef double mean = around.energy / around.mass
    return max(MOST_HEATED * mean, min(own.energy / own.mass, MOST_HOT * mean))
