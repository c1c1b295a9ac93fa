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
from libc.math cimport NAN, fabs

from cyibm.kernels.core.arrays cimport DOUBLE, copy_of, new_array, rows_of, unset, zeroed
from cyibm.kernels.core.vector cimport Vector, load, moved, scaled, vector, vectors_of
from cyibm.kernels.wall.excess cimport Excess
from cyibm.kernels.wall.wall_cells cimport Content, WallCells, add_to

cdef double ROUND_OFF = 1e-9

cdef struct Meets:  # a row of `WallMotions.meetings`
    unsigned char touches, pinches


@cython.final
cdef class Ledger:
    """Its tables have a `Content` for each body. Times are in the flow kernel's units.

    After `close`, `impulses` holds the momentum that the gas lost to each body, in the user's
    units. It is NaN for a body that touches something, where the staircase is not closed.
    """

    cdef readonly object impulses
    cdef readonly Py_ssize_t crushed_cells, refilled_cells
    cdef WallCells cells
    cdef object partition  # None if there are no other ranks
    cdef list memory
    cdef Content* owed
    cdef Meets* meets
    cdef Py_ssize_t bodies
    cdef int threads
    cdef double step, momentum_unit
    cdef Vector gravity

    def __init__(self, context, before, after, source, double lag, double step):
        """`before` and `after` are the `Balance` of the last step, and of this one.

        `source` has the values of the fresh nodes, and still those of the covered ones. The gas
        meets the bodies at the middles of steps, so `before` is `lag` old. Slivers are taken at the
        step's two ends, or a change in its length would seem to lose gas.
        """
        cdef WallCells old = before.moving_cells, new = after.moving_cells
        cdef const Meets* met = <Meets*>rows_of(before.meetings, sizeof(Meets))
        cdef Py_ssize_t n
        self.cells, self.bodies, self.step, self.memory = new, new.bodies, step, []
        self.partition = context.partition if context.partition.ranks > 1 else None
        self.gravity = load(<double*>rows_of(context.gravity, sizeof(double)))
        self.gravity = scaled(self.gravity, context.block.finest)
        self.momentum_unit = context.momentum_unit
        self.memory.append(copy_of(after.meetings))
        self.meets, self.owed = <Meets*>rows_of(self.memory[0], sizeof(Meets)), self.table()
        for n in range(self.bodies):
            self.meets[n].pinches |= met[n].pinches
        self.threads = context.threads
        old.take_from(source, self.threads)
        new.take_from(source, self.threads)
        new.begin()
        old.add_slivers(lag, self.owed)
        if new.stairs is not old.stairs:
            old.add_solid(<unsigned char*>rows_of(new.stairs.kind, 1), 1, self.owed)
            new.add_solid(<unsigned char*>rows_of(old.stairs.kind, 1), -1, self.owed)

    def close(self, target):
        """Hand the mass back to the state that ends the step."""
        cdef Content* along_wall = self.table()
        cdef Content* found = self.table()
        cdef Content* slivers = self.table()
        cdef Content* owed = self.owed
        cdef double* gaps = self.numbers()  # how many of a body's cells lie in one
        cdef double* is_crowded = self.numbers()
        cdef double* still_owes = self.numbers()
        cdef Py_ssize_t n
        self.cells.take_from(target, self.threads)
        self.cells.add_cells(along_wall, gaps)
        self.sum_over_ranks(<double*>along_wall, 6 * self.bodies)
        self.sum_over_ranks(gaps, self.bodies)
        self.refilled_cells = self.cells.fill_gaps(along_wall, found)
        self.cells.add_slivers(self.step / 2, slivers)
        self.cells.add_gains(self.step, found)
        for n in range(self.bodies):
            add_to(found + n, slivers[n], 1)
            add_to(owed + n, found[n], -1)
            # The slivers' weight rests on the body.
            owed[n].momentum = moved(owed[n].momentum, self.gravity, slivers[n].mass * self.step)
        self.sum_over_ranks(<double*>owed, 6 * self.bodies)

        # The slivers' volumes are not exact. Their error is filled with the mean gas at the wall,
        # so that a uniform stream stays uniform round a body that drifts with it. But the
        # volume that vanishes in a pinch is no error: it is the last of a gap, and held real gas.
        for n in range(self.bodies):
            is_crowded[n] = gaps[n] > 0 or self.meets[n].pinches
            if not self.meets[n].pinches:
                add_to(owed + n, along_wall[n], -owed[n].volume / max(along_wall[n].volume, 1.0))
        self.hand_back(along_wall, is_crowded, False)
        # In a crowd the cells outside the gaps may be too few. Then the gaps take the rest.
        for n in range(self.bodies):
            still_owes[n] = fabs(owed[n].mass) > ROUND_OFF * along_wall[n].mass
        if any([still_owes[n] for n in range(self.bodies)]):
            self.hand_back(NULL, still_owes, True)
        if self.partition is not None:
            counts = self.partition.summed(np.array([self.crushed_cells, self.refilled_cells]))
            self.crushed_cells, self.refilled_cells = counts

        self.impulses = new_array(DOUBLE, self.bodies, 3)
        cdef Vector* impulses = vectors_of(self.impulses)
        for n in range(self.bodies):
            impulses[n] = scaled(owed[n].momentum, self.momentum_unit)
            if self.meets[n].touches:
                impulses[n] = vector(NAN, NAN, NAN)

    cdef hand_back(self, const Content* along_wall, const double* crowded, bint crowded_only):
        """Lower what is `owed` by what the cells take; see `choose_takers` and `hand_back`."""
        cdef Content* takers = self.table()
        cdef Content* returned = self.table()
        cdef Excess* rates = <Excess*>unset(self.memory, self.bodies, sizeof(Excess))
        cdef Py_ssize_t n
        self.cells.choose_takers(self.step / 2, along_wall, crowded, takers)
        self.sum_over_ranks(<double*>takers, 6 * self.bodies)
        for n in range(self.bodies):
            rates[n].mass = self.owed[n].mass / max(takers[n].mass, 1e-300)
            rates[n].energy = self.owed[n].energy / max(takers[n].energy, 1e-300)
            if crowded[n] > 0:  # gas out of a gap may cool the takers; heating them could run away
                rates[n].energy = min(rates[n].mass, max(rates[n].energy, 0.0))
            elif crowded_only:
                rates[n] = Excess(0, 0)
        self.crushed_cells = self.cells.hand_back(rates, returned)
        self.sum_over_ranks(<double*>returned, 6 * self.bodies)
        for n in range(self.bodies):
            add_to(self.owed + n, returned[n], -1)

    cdef double* numbers(self) except NULL:
        return <double*>zeroed(self.memory, self.bodies, sizeof(double))

    cdef Content* table(self) except NULL:
        return <Content*>zeroed(self.memory, self.bodies, sizeof(Content))

    cdef sum_over_ranks(self, double* numbers, Py_ssize_t count):
        if self.partition is not None:
            own = np.asarray(<double[:count]>numbers)
            own[:] = self.partition.summed(own)
