"""The impulses at many simultaneous contacts.

All contacts are updated together from the same velocities (projected Jacobi, with Nesterov's
acceleration), so their order does not matter. Each impulse acts equally and oppositely at one
point, so momentum and angular momentum are conserved however far the iteration gets.
"""

import numpy as np

cimport cython

from cyibm.kernels.core.vector cimport (
    Vector,
    along,
    cross,
    dot,
    length,
    matrix_at,
    minus,
    moved,
    plus,
    row_at,
    scaled,
    set_row,
    set_subrow,
    subrow_at,
    times,
    transformed,
)

cdef int MOST_ITERATIONS = 1000
cdef double TOLERANCE = 1e-10  # on the last change of the impulses, relative to their size


@cython.final
cdef class Contacts:
    """Contact n pushes body `pairs[n, 0]` along `normals[n]`, and body `pairs[n, 1]` against it.

    `arms[n, side]` runs from each body's centroid to the contact point. A body that cannot be
    pushed along an axis has zero inverse mass along it. Motions are [body, (velocity, spin), 3].
    """

    cdef const Py_ssize_t[:, ::1] pairs
    cdef const double[:, :, ::1] arms, inverse_inertia
    cdef const double[:, ::1] normals, inverse_mass
    cdef double[::1] stiffness

    def __init__(self, pairs, arms, normals, inverse_mass, inverse_inertia):
        self.pairs, self.arms, self.normals = pairs, arms, normals
        self.inverse_mass, self.inverse_inertia = inverse_mass, inverse_inertia
        # A body's mass is shared among its contacts, so that their pushes cannot overshoot.
        cdef Py_ssize_t[::1] shares = np.bincount(pairs.ravel(), minlength=len(inverse_mass))
        cdef Py_ssize_t n, body
        cdef int side, axis
        cdef Vector lever
        cdef double mobility
        self.stiffness = np.empty(len(pairs))
        for n in range(len(pairs)):
            mobility = 0
            for side in range(2):
                body = self.pairs[n, side]
                mobility += shares[body] * self.greatest_inverse_mass(body)
                for axis in range(3):
                    lever = cross(subrow_at(self.arms, n, side), along(axis, 1))
                    mobility += shares[body] * dot(lever, self.spin_from(body, lever))
            self.stiffness[n] = 1 / mobility if mobility else 0  # neither can yield

    cdef inline double greatest_inverse_mass(self, Py_ssize_t body) noexcept nogil:
        return max(
            self.inverse_mass[body, 0], self.inverse_mass[body, 1], self.inverse_mass[body, 2]
        )

    cdef inline Vector spin_from(self, Py_ssize_t body, Vector twist) noexcept nogil:
        return transformed(matrix_at(self.inverse_inertia, body), twist)

    cdef void push(
        self, const double[:, ::1] impulses, const double[:, :, ::1] before,
        double[:, :, ::1] sums, double[:, :, ::1] after,
    ) noexcept nogil:
        """Write the `sums` of the impulses and their moments, and the bodies' motions `after`."""
        cdef Py_ssize_t n, body
        cdef int side
        cdef Vector impulse, twist
        sums[...] = 0
        for n in range(self.pairs.shape[0]):
            for side in range(2):
                body, impulse = self.pairs[n, side], scaled(row_at(impulses, n), 1 - 2 * side)
                twist = cross(subrow_at(self.arms, n, side), impulse)
                set_subrow(sums, body, 0, plus(subrow_at(sums, body, 0), impulse))
                set_subrow(sums, body, 1, plus(subrow_at(sums, body, 1), twist))
        for body in range(self.inverse_mass.shape[0]):
            impulse = times(row_at(self.inverse_mass, body), subrow_at(sums, body, 0))
            twist = self.spin_from(body, subrow_at(sums, body, 1))
            set_subrow(after, body, 0, plus(subrow_at(before, body, 0), impulse))
            set_subrow(after, body, 1, plus(subrow_at(before, body, 1), twist))

    cdef inline Vector slip(self, Py_ssize_t n, const double[:, :, ::1] motion) noexcept nogil:
        """The first body's velocity at the contact, less the second's."""
        return minus(self.velocity_at(n, 0, motion), self.velocity_at(n, 1, motion))

    cdef inline Vector velocity_at(
        self, Py_ssize_t n, int side, const double[:, :, ::1] motion
    ) noexcept nogil:
        cdef Py_ssize_t body = self.pairs[n, side]
        cdef Vector arm = subrow_at(self.arms, n, side)
        return plus(subrow_at(motion, body, 0), cross(subrow_at(motion, body, 1), arm))

    def parting_speeds(self, const double[:, :, ::1] motion):
        cdef double[::1] speeds = np.empty(self.pairs.shape[0])
        cdef Py_ssize_t n
        for n in range(speeds.shape[0]):
            speeds[n] = dot(self.slip(n, motion), row_at(self.normals, n))
        return speeds.base

    def solve(
        self, const double[:, :, ::1] motion, const double[::1] wanted, const double[::1] least,
        const double[::1] friction,
    ):
        """Impulses of at least `least` that make each contact part at `wanted` or faster.

        Sliding stops where `friction` times the normal impulse can stop it. Returns the normal
        impulses and the new motions.
        """
        cdef Py_ssize_t n, count = self.pairs.shape[0]
        cdef double[:, ::1] impulses = np.multiply(self.normals, np.asarray(least)[:, None])
        cdef double[:, ::1] guesses = impulses.copy(), changes = impulses.copy()
        cdef double[:, :, ::1] now = motion.copy(), sums = motion.copy()
        cdef Vector guess, new, change
        cdef double size, residual, drift
        cdef int _iteration, run = 0
        with nogil:
            for _iteration in range(MOST_ITERATIONS):
                self.push(guesses, motion, sums, now)
                size = residual = drift = 0
                for n in range(count):
                    guess = row_at(guesses, n)
                    new = self.corrected(n, guess, now, wanted[n], least[n], friction[n])
                    change = minus(new, row_at(impulses, n))
                    size += dot(new, new)
                    residual += dot(minus(new, guess), minus(new, guess))
                    drift += dot(minus(new, guess), change) / (self.stiffness[n] or 1)
                    set_row(impulses, n, new)
                    set_row(changes, n, change)
                if residual <= TOLERANCE * TOLERANCE * size:
                    break
                run = run + 1 if drift > 0 else 0  # restart the acceleration if it overshoots
                for n in range(count):
                    guess = moved(row_at(impulses, n), row_at(changes, n), run / (run + 3.0))
                    set_row(guesses, n, guess)
            self.push(impulses, motion, sums, now)
        return np.vecdot(impulses, self.normals), np.asarray(now)

    cdef inline Vector corrected(
        self, Py_ssize_t n, Vector impulse, const double[:, :, ::1] motion, double wanted,
        double least, double friction,
    ) noexcept nogil:
        """Change an impulse so as to oppose the slip, within Coulomb's limit on friction."""
        cdef Vector normal = row_at(self.normals, n)
        impulse = moved(impulse, moved(self.slip(n, motion), normal, -wanted), -self.stiffness[n])
        cdef double pressing = max(dot(impulse, normal), least)
        if friction * pressing == 0:
            return scaled(normal, pressing)
        cdef Vector tangential = moved(impulse, normal, -dot(impulse, normal))
        if length(tangential) > friction * pressing:
            tangential = scaled(tangential, friction * pressing / length(tangential))
        return moved(tangential, normal, pressing)
