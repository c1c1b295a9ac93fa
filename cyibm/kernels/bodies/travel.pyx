"""How far the bodies go in a step."""

import numpy as np

cimport cython
from libc.math cimport INFINITY

from cyibm.kernels.bodies.newton_euler cimport RigidBodies
from cyibm.kernels.core.vector cimport Vector, highest, length, minus, row_at, subrow_at

cdef double MOST_TRAVEL = 0.5  # in cells per step
cdef double MOST_TURN = 0.05  # in radians per step


@cython.final
cdef class Travel:
    """Bodies matter within the box `reach`, or anywhere if they are `unbounded`."""

    cdef RigidBodies bodies
    cdef const unsigned char[::1] unbounded
    cdef Vector low, high
    cdef double cell

    def __init__(self, RigidBodies bodies, unbounded, const double[:, ::1] reach, double cell):
        self.bodies, self.unbounded, self.cell = bodies, unbounded, cell
        self.low, self.high = row_at(reach, 0), row_at(reach, 1)

    def longest_step(self, state, double step):
        """For the bodies of a `Kinematics` that are in the domain, or would reach it in `step`."""
        cdef const double[:, :] pivot = state.pivot, velocity = state.velocity, spin = state.spin
        cdef double speed, rate = 0
        cdef Vector outside
        cdef Py_ssize_t n
        for n in range(self.bodies.count):
            speed = self.bodies.speed(n, row_at(velocity, n), row_at(spin, n))
            outside = highest(minus(self.low, row_at(pivot, n)), minus(row_at(pivot, n), self.high))
            if self.unbounded[n] or (
                max(outside.x, outside.y, outside.z) < self.bodies.radius[n] + speed * step
            ):
                rate = max(rate, speed / (MOST_TRAVEL * self.cell))
            rate = max(rate, length(row_at(spin, n)) / MOST_TURN)
        return 1 / rate if rate else INFINITY

    def margins(self, state, const double[:, :, :] rates, double step):
        """A bound on how far each body's surface gets from `state` within half a step or so."""
        cdef const double[:, :] velocity = state.velocity, spin = state.spin
        cdef double[::1] margins = np.empty(self.bodies.count)
        cdef Py_ssize_t n
        for n in range(self.bodies.count):
            margins[n] = step * (
                0.6 * self.bodies.speed(n, row_at(velocity, n), row_at(spin, n))
                + step * self.bodies.speed(n, subrow_at(rates, n, 0), subrow_at(rates, n, 1))
            )
        return margins.base
