"""How far the bodies go in a step, and how far they have gone from where the gas has them."""

import numpy as np

cimport cython
from libc.math cimport INFINITY

from cyibm.kernels.bodies.newton_euler cimport RigidBodies
from cyibm.kernels.core.arrays cimport rows_of
from cyibm.kernels.core.vector cimport (
    Vector,
    along,
    cross,
    highest,
    length,
    load,
    minus,
    moved,
    plus,
    transformed,
    vector,
    vectors_of,
)

cdef double MOST_TRAVEL = 0.5  # in cells per step
cdef double MOST_TURN = 0.05  # in radians per step
cdef double MOST_LAG = 0.02  # in cells, by which a wall may be left behind its body


@cython.final
cdef class Travel:
    """Bodies matter within the box `reach`, or anywhere if they are `unbounded`."""

    cdef RigidBodies bodies
    cdef const unsigned char[::1] unbounded
    cdef Vector low, high
    cdef double cell

    def __init__(self, RigidBodies bodies, unbounded, const double[:, ::1] reach, double cell):
        self.bodies, self.unbounded, self.cell = bodies, unbounded, cell
        self.low, self.high = load(&reach[0, 0]), load(&reach[1, 0])

    def longest_step(self, state, double step):
        """For the bodies of a `Kinematics` that are in the domain, or would reach it in `step`."""
        cdef const Vector* pivot = vectors_of(state.pivot)
        cdef const Vector* velocity = vectors_of(state.velocity)
        cdef const Vector* spin = vectors_of(state.spin)
        cdef double speed, rate = 0
        cdef Vector outside
        cdef Py_ssize_t n
        for n in range(self.bodies.count):
            speed = self.bodies.speed(n, velocity[n], spin[n])
            outside = highest(minus(self.low, pivot[n]), minus(pivot[n], self.high))
            if self.unbounded[n] or (
                max(outside.x, outside.y, outside.z) < self.bodies.radius[n] + speed * step
            ):
                rate = max(rate, speed / (MOST_TRAVEL * self.cell))
            rate = max(rate, length(spin[n]) / MOST_TURN)
        return 1 / rate if rate else INFINITY

    def margins(self, state, accelerations, double step):
        """A bound on how far each body's surface gets from `state` within half a step or so."""
        cdef const Vector* velocity = vectors_of(state.velocity)
        cdef const Vector* spin = vectors_of(state.spin)
        cdef const Vector* rates = <Vector*>rows_of(accelerations, 2 * sizeof(Vector))
        found = np.empty(self.bodies.count)
        cdef double* margins = <double*>rows_of(found, sizeof(double))
        cdef Py_ssize_t n
        for n in range(self.bodies.count):
            margins[n] = step * (
                0.6 * self.bodies.speed(n, velocity[n], spin[n])
                + step * self.bodies.speed(n, rates[2 * n], rates[2 * n + 1])
            )
        return found

    def displacement(self, placed, now):
        """[body, (shift, turn), 3] from some `Poses` to others; None if a wall lags too far."""
        cdef const Vector* old_origin = vectors_of(placed.position)
        cdef const Vector* new_origin = vectors_of(now.position)
        cdef const Vector* old = <Vector*>rows_of(placed.rotation, 3 * sizeof(Vector))
        cdef const Vector* new = <Vector*>rows_of(now.rotation, 3 * sizeof(Vector))
        found = np.empty((self.bodies.count, 2, 3))
        cdef Vector* pairs = <Vector*>rows_of(found, 2 * sizeof(Vector))
        cdef Vector shift, turn, arm
        cdef Py_ssize_t n
        cdef int axis
        for n in range(self.bodies.count):
            shift, turn = minus(new_origin[n], old_origin[n]), vector(0, 0, 0)
            for axis in range(3):  # for a small turn, the sum of e x e' over the axes is twice it
                turn = moved(
                    turn,
                    cross(
                        transformed(old + 3 * n, along(axis, 1)),
                        transformed(new + 3 * n, along(axis, 1)),
                    ),
                    0.5,
                )
            arm = transformed(old + 3 * n, load(&self.bodies.offset[n, 0]))
            if self.bodies.speed(n, plus(shift, cross(turn, arm)), turn) > MOST_LAG * self.cell:
                return None
            pairs[2 * n], pairs[2 * n + 1] = shift, turn
        return found
