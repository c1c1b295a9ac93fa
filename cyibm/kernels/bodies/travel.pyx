"""How far the bodies go in a step."""

cimport cython
from libc.math cimport INFINITY

from cyibm.kernels.bodies.newton_euler cimport RigidBodies
from cyibm.kernels.core.arrays cimport DOUBLE, new_array, rows_of
from cyibm.kernels.core.vector cimport Vector, highest, length, load, minus, vectors_of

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
        found = new_array(DOUBLE, self.bodies.count)
        cdef double* margins = <double*>rows_of(found, sizeof(double))
        cdef Py_ssize_t n
        for n in range(self.bodies.count):
            margins[n] = step * (
                0.6 * self.bodies.speed(n, velocity[n], spin[n])
                + step * self.bodies.speed(n, rates[2 * n], rates[2 * n + 1])
            )
        return found
