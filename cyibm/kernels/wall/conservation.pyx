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

import numpy as np

cimport cython
from cython.parallel cimport prange

from cyibm.kernels.core.primitive cimport (
    Primitive,
    StateView,
    read_density,
    read_gas,
    view_of,
    write_gas,
)
from cyibm.kernels.core.vector cimport load, vector
from cyibm.kernels.wall.excess cimport (
    Carried,
    WallExcess,
    added,
    content,
    energy_in_frame,
    swept_by,
    thinned,
    threads_for,
)
from cyibm.kernels.wall.wall_faces cimport WallFace

from cyibm.kernels.core.records import CARRIED, as_floats

cdef int SPREADING_PASSES = 2
cdef double LEAST_KEPT = 0.5  # of the mass or energy that a cell has before or after a stage
cdef double MOST_HEATED = 2  # times the energy per mass of the gas around a cell
cdef double MOST_HOT = 4  # the same, for a cell that is hot already; a contact is never so sharp
cdef int MOST_OVERDRAFT_PASSES = 200  # after which the rest is written off


@cython.final
cdef class WallBalance(WallExcess):
    """The account of what crosses some wall faces. All is in the flow kernel's units.

    `kept` is the rate at which the gas kept the `fluxes` in the latest stage, and `gained` its sum
    over time. `swept_mass` sums the mass that moving walls were allowed to push in.
    """

    cdef readonly object kept, gained, swept_mass
    cdef double[::1] swept_rows
    cdef double[:, ::1] kept_rows, gained_rows
    cdef double[:, ::1] moves  # of the excess, in one pass
    cdef double[:, ::1] held, spare  # a cell's mass and energy, and the most excess that it can pay
    cdef double[:, ::1] around  # `held`, with that of the linked cells
    cdef double[::1] hottest  # the most energy per mass that a cell may be left with
    cdef Py_ssize_t[::1] lead  # the first face of the same cell, which keeps its account
    cdef Py_ssize_t[:, ::1] links  # the leads of two cells that a ribbon joins
    cdef Py_ssize_t[::1] degree  # a lead's count of links

    def __init__(self, faces, ribbons, motions, physics):
        super().__init__(faces, ribbons, motions, physics)
        self.kept, self.gained = np.zeros(len(faces), CARRIED), np.zeros(len(faces), CARRIED)
        self.kept_rows, self.gained_rows = as_floats(self.kept), as_floats(self.gained)
        self.swept_rows = self.swept_mass = np.zeros(len(faces))
        self.held, self.moves = np.empty((len(faces), 2)), np.zeros((len(faces), 2))
        self.spare, self.hottest = np.empty((len(faces), 2)), np.empty(len(faces))
        self.around = np.empty((len(faces), 2))
        self.link_cells()

    cdef link_cells(self):
        """Excess is kept by cell, and passes between the cells that ribbons join."""
        cdef Py_ssize_t n, end, first = 0, linked = 0, count = self.faces.shape[0]
        self.lead, self.degree = np.empty(count, np.intp), np.zeros(count, np.intp)
        self.links = np.empty((len(self.ribbons), 2), np.intp)
        for n in range(count):
            first = first if self.faces[n].node == self.faces[first].node else n
            self.lead[n] = first
        for n in range(self.ribbons.shape[0]):
            first, end = self.lead[self.ribbons[n].first], self.ribbons[n].second
            self.degree[first] += self.ribbons[n].is_closed != 0  # a link to its mirror image
            if end >= 0 and self.lead[end] != first:
                self.links[linked, 0], self.links[linked, 1] = first, self.lead[end]
                self.degree[first] += 1
                self.degree[self.lead[end]] += 1
                linked += 1
        self.links = self.links[:linked]
        for n in range(count):
            self.degree[n] = max(self.degree[n], 2)

    def hand_back(
        self, source, target, const unsigned char[::1] owned, const double[::1] steps,
        double share, int threads,
    ):
        """Take the excess, times each face's step, out of the `owned` cells of `target`.

        `share` is the stage's part of the whole time step, for `gained`. Returns the number of
        cells that held too little for that.
        """
        cdef StateView before = view_of(source, self.gamma), after = view_of(target, self.gamma)
        cdef Py_ssize_t n, part, unpaid = 0
        cdef const Carried* fluxes = <Carried*>&self.flux_rows[0, 0]
        cdef Carried* gained = <Carried*>&self.gained_rows[0, 0]
        cdef Carried kept, nothing = Carried(0, vector(0, 0, 0), 0, 0)
        cdef double least, density
        cdef int _lap
        threads = threads_for(self, threads)
        with nogil:
            self.weigh_cells(&before, threads)
            for n in range(self.faces.shape[0]):
                density = read_density(&before, self.faces[n].node)
                self.swept_rows[n] += share * swept_by(self, n) * density
                if self.lead[n] != n:
                    self.excess_rows[self.lead[n], 0] += self.excess_rows[n, 0]
                    self.excess_rows[self.lead[n], 1] += self.excess_rows[n, 1]
                    self.excess_rows[n, 0] = self.excess_rows[n, 1] = 0
            for _lap in range(SPREADING_PASSES):
                self.spread()
            self.hottest[:] = 0
            self.find_hottest()
            self.spare[...] = self.held
            self.weigh_cells(&after, threads)
            self.find_hottest()
            for n in range(self.faces.shape[0]):
                for part in range(2):
                    least = LEAST_KEPT * min(self.spare[n, part], self.held[n, part])
                    self.spare[n, part] = (self.held[n, part] - least) / steps[n]
            for _lap in range(MOST_OVERDRAFT_PASSES):
                if not self.pass_on_overdrafts(&owned[0], &steps[0]):
                    break
            for n in prange(self.faces.shape[0], schedule="static", num_threads=threads):
                if owned[n]:
                    unpaid += self.is_overdrawn(n, steps[n])
                    kept = added(nothing, fluxes[n], self.faces[n].size)
                    kept = added(
                        kept, self.take_out(&after, n, steps[n]), -self.faces[n].volume / steps[n]
                    )
                    (<Carried*>&self.kept_rows[n, 0])[0] = kept
                    gained[n] = added(gained[n], kept, share)
        return unpaid

    cdef inline bint is_overdrawn(self, Py_ssize_t n, double step) noexcept nogil:
        return (
            self.excess_rows[n, 0] > self.spare[n, 0] or self.excess_rows[n, 1] > self.spare[n, 1]
            or self.overheating(n, step) > 1e-9 * self.held[n, 1] / step
        )

    cdef inline double overheating(self, Py_ssize_t n, double step) noexcept nogil:
        """How much more energy must go with the excess, for the cell not to pass `hottest`."""
        cdef double mass = self.held[n, 0] / step - min(self.excess_rows[n, 0], self.spare[n, 0])
        return self.held[n, 1] / step - self.excess_rows[n, 1] - self.hottest[n] * mass

    cdef void find_hottest(self) noexcept nogil:
        """Raise the bounds on energy per mass to suit the gas that is `held`.

        Thin gas that gave up mass and kept its energy would heat without bound. So it may not be
        heated past twice the mean of itself and its linked cells, nor stay far above that.
        """
        cdef Py_ssize_t n, part, end
        cdef double mean, own
        self.around[...] = self.held
        for n in range(self.links.shape[0]):
            for end in range(2):
                for part in range(2):
                    self.around[self.links[n, end], part] += self.held[self.links[n, 1 - end], part]
        for n in range(self.faces.shape[0]):
            mean, own = self.around[n, 1] / self.around[n, 0], self.held[n, 1] / self.held[n, 0]
            self.hottest[n] = max(self.hottest[n], MOST_HEATED * mean, min(own, MOST_HOT * mean))

    cdef void weigh_cells(self, const StateView* state, int threads) noexcept nogil:
        """Note each cell's mass, and its energy in the wall's frame."""
        cdef Py_ssize_t n
        for n in prange(self.faces.shape[0], schedule="static", num_threads=threads):
            self.held[n, 0] = self.faces[n].volume * read_density(state, self.faces[n].node)
            self.held[n, 1] = self.faces[n].volume * energy_in_frame(
                read_gas(state, self.faces[n].node), load(&self.frames[n, 0]), self.gamma
            )

    cdef void spread(self) noexcept nogil:
        """One pass of diffusion along the wall, towards shares in proportion to what cells hold."""
        cdef double given, own, other
        cdef Py_ssize_t n, a, b, part
        for n in range(self.links.shape[0]):
            a, b = self.links[n, 0], self.links[n, 1]
            for part in range(2):
                own, other = self.held[a, part], self.held[b, part]
                given = self.excess_rows[a, part] * other - self.excess_rows[b, part] * own
                given /= (own + other) * max(self.degree[a], self.degree[b])
                self.moves[a, part] -= given
                self.moves[b, part] += given
        self.apply_moves()

    cdef bint pass_on_overdrafts(
        self, const unsigned char* owned, const double* steps
    ) noexcept nogil:
        """Near a vacuum, cells pass on what they cannot pay or hold. Returns whether any had to."""
        cdef Py_ssize_t n, a, b, part, end
        cdef bint any_overdrawn = False
        cdef double over
        for n in range(self.faces.shape[0]):
            if owned[n] and self.is_overdrawn(n, steps[n]):
                any_overdrawn = True
        if not any_overdrawn:
            return False
        for n in range(self.links.shape[0]):
            for end in range(2):
                a, b = self.links[n, end], self.links[n, 1 - end]
                for part in range(2 * (owned[a] and owned[b])):
                    over = self.excess_rows[a, part] - self.spare[a, part]
                    if over > 0:  # a little more goes too, so that the passes end
                        over += 0.1 * self.spare[a, part]
                    elif part == 1 and self.overheating(a, steps[a]) > 0:
                        over = -self.overheating(a, steps[a]) - 0.1 * self.spare[a, part]
                    else:
                        continue
                    self.moves[a, part] -= over / self.degree[a]
                    self.moves[b, part] += over / self.degree[a]
        self.apply_moves()
        return True

    cdef void apply_moves(self) noexcept nogil:
        cdef Py_ssize_t n, part
        for n in range(self.faces.shape[0]):
            for part in range(2):
                self.excess_rows[n, part] += self.moves[n, part]
                self.moves[n, part] = 0

    cdef Carried take_out(self, const StateView* state, Py_ssize_t n, double step) noexcept nogil:
        """Returns what the cell lost, per volume.

        It keeps its Mach number relative to the wall, so its pressure stays positive.
        """
        cdef const WallFace* face = &self.faces[n]
        cdef double mass = step * min(self.excess_rows[n, 0], self.spare[n, 0])
        cdef double energy = step * min(self.excess_rows[n, 1], self.spare[n, 1])
        cdef double mass_kept = 1 - mass / self.held[n, 0]
        cdef double energy_kept = min(
            1 - energy / self.held[n, 1],
            max(self.hottest[n] * self.held[n, 0] / self.held[n, 1], 1) * mass_kept,
        )
        if mass_kept == 1 and energy_kept == 1:
            return Carried(0, vector(0, 0, 0), 0, 0)
        cdef Primitive gas = read_gas(state, face.node)
        cdef Carried old = content(gas, self.gamma)
        gas = thinned(gas, load(&self.frames[n, 0]), mass_kept, energy_kept)
        write_gas(state, face.node, gas)
        return added(old, content(gas, self.gamma), -1)
