"""What moving bodies take from the gas in one step, and what they owe it.

A moving wall covers and uncovers whole nodes, but sweeps gas along smoothly. The gas is that of
the nodes, plus that of the slivers between their staircase and the true wall. For each body,

    vanished = (slivers and covered nodes, before) - (slivers and fresh nodes, after) - gained,

where `gained` is what the gas nodes kept of the wall's fluxes. Mass and internal energy that have
vanished go back to the cells along that body's wall; so does the gas of a pocket that closes.
Momentum that has vanished is the impulse on the body.
"""

import numpy as np

cimport cython
from libc.math cimport fabs

from cyibm.kernels.core.block cimport GAS
from cyibm.kernels.core.stage_view cimport StageView
from cyibm.kernels.core.state cimport FlowState, Parcel, read_parcel
from cyibm.kernels.core.team cimport team_for
from cyibm.kernels.core.vector cimport Vector, moved, scaled, set_row, vector
from cyibm.kernels.wall.conservation cimport Account, WallBalance
from cyibm.kernels.wall.excess cimport Excess
from cyibm.kernels.wall.staircase cimport WallCell

cdef double STILL = 3e-3  # the least rate of change that a cell counts as having

cdef struct Content:
    double volume, mass
    Vector momentum
    double energy  # internal

cpdef enum:  # a body's rows of `Content` in the books
    OWED = 0
    ALONG_WALL = 1  # per volume, summed over its faces' cells
    TAKERS = 2  # the same with their slivers, and weighted by their activity


@cython.final
cdef class Ledger:
    """For this rank's faces on the bodies of the mask `moving`, in the flow kernel's units.

    `before` and `wall` are the accounts of the last step, and of this one. `source` has the values
    of the fresh nodes, and still those of the covered ones. The gas meets the bodies at the middles
    of steps, so `before` is `lag` old. Slivers are taken at the step's two ends, or a change in its
    length would seem to lose gas.
    """

    cdef WallBalance wall
    cdef const unsigned char[::1] moving
    cdef double[:, :, ::1] opening  # the books, with what was there at the start
    cdef double[:, ::1] start  # each cell's density and internal energy then
    cdef double[::1] activity  # each cell's share of what is handed back
    cdef double step

    def __init__(
        self, WallBalance before, WallBalance wall, moving, source, double lag, double step
    ):
        cdef FlowState state = FlowState(source, wall.stairs.block, wall.physics.gamma)
        cdef Py_ssize_t n, cells = wall.stairs.cells.shape[0]
        cdef Parcel gas
        self.wall, self.moving, self.step = wall, moving, step
        self.opening = in_slivers(before, moving, source, lag)
        if wall.stairs is not before.stairs:
            self.add_solid(before, wall.stairs.kind, state, 1)
            self.add_solid(wall, before.stairs.kind, state, -1)
        self.start, self.activity = np.empty((cells, 2)), np.zeros(cells)
        for n in range(cells):
            gas = read_parcel(state, wall.stairs.cells[n].node)
            self.start[n, 0], self.start[n, 1] = gas.density, gas.internal

    cdef void add_solid(
        self, WallBalance wall, const unsigned char[::1] kind, FlowState state, double sign
    ) noexcept nogil:
        """The content of cells that are solid in another `kind`, shared by the walls' speeds."""
        cdef const WallCell* cell
        cdef Py_ssize_t index, n
        cdef double speeds
        for index in range(wall.stairs.cells.shape[0]):
            cell, speeds = &wall.stairs.cells[index], 0
            if kind[cell.node] == GAS or not cell.is_owned:
                continue
            for n in range(cell.first, cell.end):
                speeds += self.moving[wall.stairs.faces[n].body] * speed_of(wall, n)
            for n in range(cell.first, cell.end):
                if self.moving[wall.stairs.faces[n].body]:
                    enter(
                        self.opening, wall.stairs.faces[n].body, OWED, held_at(state, cell.node),
                        sign * cell.volume * speed_of(wall, n) / speeds,
                    )

    def tally(self, StageView stage not None):
        """The books, [body, row, `Content`], for the result of the step's last stage."""
        cdef double[:, :, ::1] books = self.opening.base.copy()
        cdef Py_ssize_t n
        for n in range(self.wall.stairs.cells.shape[0]):
            if self.wall.stairs.cells[n].is_owned:
                self.tally_cell(books, n, held_at(stage.target, self.wall.stairs.cells[n].node))
        return books.base

    cdef void tally_cell(
        self, double[:, :, ::1] books, Py_ssize_t index, Content held
    ) noexcept nogil:
        cdef const WallCell* cell = &self.wall.stairs.cells[index]
        cdef double volume = cell.volume, counted = 0, pushed_by_fixed = 0
        cdef Content gained = Content(0, 0, vector(0, 0, 0), 0)
        cdef Py_ssize_t n, body
        for n in range(cell.first, cell.end):
            if self.moving[self.wall.stairs.faces[n].body]:
                volume, counted = volume + sliver_of(self.wall, n, self.step / 2), counted + 1
            else:  # `unsqueeze` makes fixed walls push too
                pushed_by_fixed += self.wall.gained[n].mass
        self.activity[index], volume = self.activity_of(index, held), max(volume, cell.volume / 4)
        for n in range(cell.first, cell.end):
            body = self.wall.stairs.faces[n].body
            if self.moving[body]:
                gained.volume = self.wall.motions.faces[n].swept
                gained.mass = self.wall.gained[n].mass + pushed_by_fixed / counted
                gained.energy = gained.volume * (self.start[index, 1] + held.energy) / 2
                enter(books, body, OWED, gained, -self.step)
                enter(books, body, OWED, held, -sliver_of(self.wall, n, self.step / 2))
                enter(books, body, ALONG_WALL, held, 1)
                enter(books, body, TAKERS, held, self.activity[index] * volume)

    cdef inline double activity_of(self, Py_ssize_t n, Content now) noexcept nogil:
        """The error arises where the gas changes, so that is where it is handed back.

        Thin gas takes little, or it would overheat.
        """
        cdef double change = fabs(1 - self.start[n, 0] / now.mass)
        change += fabs(1 - self.start[n, 1] / now.energy)
        return ((min(change / self.step, 1.0) + STILL) * now.mass) ** 2

    def hand_back(
        self, const double[:, :, ::1] books, const unsigned char[::1] pinches,
        StageView stage not None, double share, int threads,
    ):
        """Let the cells take what all the ranks' `books` owe. Returns how many could not."""
        cdef const WallCell* cell
        cdef Account* account
        cdef Content owed, takers
        cdef Py_ssize_t index, n, body, overdrawn = 0, cells = self.wall.accounts.shape[0]
        for index in range(cells):
            cell, account = &self.wall.stairs.cells[index], &self.wall.accounts[index]
            self.wall.open_account(stage, index)
            for n in range(cell.first, cell.end):
                body = self.wall.stairs.faces[n].body
                if cell.is_owned and self.moving[body]:
                    owed = vanished(books, books, body, pinches[body])
                    takers = entry(books, body, TAKERS)
                    account.owed.mass -= owed.mass * account.after.mass / takers.mass
                    account.owed.energy -= owed.energy * account.after.energy / takers.energy
            account.owed.mass *= self.activity[index]
            account.owed.energy *= self.activity[index]
        for index in range(cells):
            overdrawn += self.wall.set_limits(index, Excess(0, 0))
        return self.wall.pay(stage, share, overdrawn, team_for(cells, threads))

    def forces(
        self, const double[:, :, ::1] books, const unsigned char[::1] pinches,
        StageView stage not None,
    ):
        """[body, 3]: the rate at which momentum has vanished on this rank, once all is paid."""
        cdef const double[:, :, ::1] own = self.tally(stage)
        cdef double[:, ::1] found = np.empty((books.shape[0], 3))
        cdef Py_ssize_t n
        for n in range(books.shape[0]):
            set_row(found, n, scaled(vanished(own, books, n, pinches[n]).momentum, 1 / self.step))
        return found.base


def in_slivers(WallBalance wall, const unsigned char[::1] moving, source, double lag):
    """New books, which owe this rank's slivers along the moving walls."""
    cdef FlowState state = FlowState(source, wall.stairs.block, wall.physics.gamma)
    cdef double[:, :, ::1] books = np.zeros((moving.shape[0], 3, 6))
    cdef Py_ssize_t n, body, node
    for n in range(wall.stairs.faces.shape[0]):
        body, node = wall.stairs.faces[n].body, wall.stairs.faces[n].node
        if moving[body] and wall.stairs.cells[wall.stairs.cell_of[n]].is_owned:
            enter(books, body, OWED, held_at(state, node), sliver_of(wall, n, lag))
    return books.base


cdef inline Content vanished(
    const double[:, :, ::1] own, const double[:, :, ::1] books, Py_ssize_t body, bint pinches
) noexcept nogil:
    """What some ranks' `own` books owe, given those of all the ranks.

    The slivers' volumes are not exact. Their error is filled with the mean gas at the wall, so
    that a uniform stream stays uniform round a body that drifts with it. But the volume that
    vanishes in a pinch is no error: it is the last of a gap, and held real gas.
    """
    cdef Content owed = entry(own, body, OWED), wall = entry(books, body, ALONG_WALL)
    cdef double error = 0 if pinches else owed.volume / max(wall.volume, 1.0)
    return Content(
        0, owed.mass - error * wall.mass, moved(owed.momentum, wall.momentum, -error),
        owed.energy - error * wall.energy,
    )


cdef inline double sliver_of(WallBalance wall, Py_ssize_t n, double lag) noexcept nogil:
    """The volume between a face and its wall, a time `lag` after the gas met the bodies."""
    cdef double moved_since = wall.motions.faces[n].displaced + lag * wall.motions.faces[n].swept
    return wall.stairs.faces[n].sliver - moved_since


cdef inline double speed_of(WallBalance wall, Py_ssize_t n) noexcept nogil:
    return fabs(wall.motions.faces[n].swept) + 1e-100


cdef inline Content held_at(FlowState state, Py_ssize_t node) noexcept nogil:
    cdef Parcel gas = read_parcel(state, node)
    return Content(1, gas.density, scaled(gas.velocity, gas.density), gas.internal)


cdef inline Content entry(const double[:, :, ::1] books, Py_ssize_t body, int row) noexcept nogil:
    cdef Vector momentum = vector(books[body, row, 2], books[body, row, 3], books[body, row, 4])
    return Content(books[body, row, 0], books[body, row, 1], momentum, books[body, row, 5])


cdef inline void enter(
    double[:, :, ::1] books, Py_ssize_t body, int row, Content content, double times
) noexcept nogil:
    books[body, row, 0] += times * content.volume
    books[body, row, 1] += times * content.mass
    books[body, row, 2] += times * content.momentum.x
    books[body, row, 3] += times * content.momentum.y
    books[body, row, 4] += times * content.momentum.z
    books[body, row, 5] += times * content.energy
