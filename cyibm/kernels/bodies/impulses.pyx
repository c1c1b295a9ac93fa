"""The impulses at many simultaneous contacts.

All contacts are updated together from the same velocities (projected Jacobi, with Nesterov's
acceleration), so their order does not matter. Each impulse acts equally and oppositely at one
point, so momentum and angular momentum are conserved however far the iteration gets.
"""

import numpy as np

cimport cython
from libc.string cimport memset

from cyibm.kernels.core.vector cimport (
    Vector,
    along,
    cross,
    dot,
    length,
    load,
    minus,
    moved,
    plus,
    scaled,
    store,
    vector,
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
                    lever = cross(load(&self.arms[n, side, 0]), along(axis, 1))
                    mobility += shares[body] * dot(lever, self.spin_from(body, lever))
            self.stiffness[n] = 1 / mobility if mobility else 0  # neither can yield

    cdef inline double greatest_inverse_mass(self, Py_ssize_t body) noexcept nogil:
        return max(
            self.inverse_mass[body, 0], self.inverse_mass[body, 1], self.inverse_mass[body, 2]
        )

    cdef inline Vector velocity_from(self, Py_ssize_t body, Vector impulse) noexcept nogil:
        cdef Vector inverse = load(&self.inverse_mass[body, 0])
        return vector(inverse.x * impulse.x, inverse.y * impulse.y, inverse.z * impulse.z)

    cdef inline Vector spin_from(self, Py_ssize_t body, Vector twist) noexcept nogil:
        return vector(
            dot(load(&self.inverse_inertia[body, 0, 0]), twist),
            dot(load(&self.inverse_inertia[body, 1, 0]), twist),
            dot(load(&self.inverse_inertia[body, 2, 0]), twist),
        )

    cdef void push(
        self, const Vector* impulses, const Vector* before, Vector* after
    ) noexcept nogil:
        """Write the bodies' motions `after` the impulses. It holds their sums meanwhile."""
        cdef Py_ssize_t n, body
        cdef int side
        cdef Vector impulse
        memset(after, 0, 2 * self.inverse_mass.shape[0] * sizeof(Vector))
        for n in range(self.pairs.shape[0]):
            for side in range(2):
                body, impulse = self.pairs[n, side], scaled(impulses[n], 1 - 2 * side)
                after[2 * body] = plus(after[2 * body], impulse)
                after[2 * body + 1] = plus(
                    after[2 * body + 1], cross(load(&self.arms[n, side, 0]), impulse)
                )
        for body in range(self.inverse_mass.shape[0]):
            n = 2 * body
            after[n] = plus(before[n], self.velocity_from(body, after[n]))
            after[n + 1] = plus(before[n + 1], self.spin_from(body, after[n + 1]))

    cdef inline Vector slip(self, Py_ssize_t n, const Vector* motion) noexcept nogil:
        """The first body's velocity at the contact, less the second's."""
        cdef const Vector* one = motion + 2 * self.pairs[n, 0]
        cdef const Vector* two = motion + 2 * self.pairs[n, 1]
        return minus(
            plus(one[0], cross(one[1], load(&self.arms[n, 0, 0]))),
            plus(two[0], cross(two[1], load(&self.arms[n, 1, 0]))),
        )

    def parting_speeds(self, const double[:, :, ::1] motion):
        cdef double[::1] speeds = np.empty(self.pairs.shape[0])
        cdef Py_ssize_t n
        for n in range(speeds.shape[0]):
            speeds[n] = dot(self.slip(n, <Vector*>&motion[0, 0, 0]), load(&self.normals[n, 0]))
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
        cdef double[:, :, ::1] result = motion.copy()
        cdef const Vector* start = <const Vector*>&motion[0, 0, 0]
        cdef Vector* now = <Vector*>&result[0, 0, 0]
        cdef Vector guess, new, change
        cdef double size, residual, drift
        cdef int _iteration, run = 0
        with nogil:
            for _iteration in range(MOST_ITERATIONS):
                self.push(<Vector*>&guesses[0, 0], start, now)
                size = residual = drift = 0
                for n in range(count):
                    guess = load(&guesses[n, 0])
                    new = self.corrected(n, guess, now, wanted[n], least[n], friction[n])
                    change = minus(new, load(&impulses[n, 0]))
                    size += dot(new, new)
                    residual += dot(minus(new, guess), minus(new, guess))
                    drift += dot(minus(new, guess), change) / (self.stiffness[n] or 1)
                    store(new, &impulses[n, 0])
                    store(change, &changes[n, 0])
                if residual <= TOLERANCE * TOLERANCE * size:
                    break
                run = run + 1 if drift > 0 else 0  # restart the acceleration if it overshoots
                for n in range(count):
                    store(
                        moved(load(&impulses[n, 0]), load(&changes[n, 0]), run / (run + 3.0)),
                        &guesses[n, 0],
                    )
            self.push(<Vector*>&impulses[0, 0], start, now)
        return np.vecdot(impulses, self.normals), np.asarray(result)

    cdef inline Vector corrected(
        self, Py_ssize_t n, Vector impulse, const Vector* motion, double wanted, double least,
        double friction,
    ) noexcept nogil:
        """Change an impulse so as to oppose the slip, within Coulomb's limit on friction."""
        cdef Vector normal = load(&self.normals[n, 0])
        impulse = moved(impulse, moved(self.slip(n, motion), normal, -wanted), -self.stiffness[n])
        cdef double pressing = max(dot(impulse, normal), least)
        if friction * pressing == 0:
            return scaled(normal, pressing)
        cdef Vector tangential = moved(impulse, normal, -dot(impulse, normal))
        if length(tangential) > friction * pressing:
            tangential = scaled(tangential, friction * pressing / length(tangential))
        return moved(tangential, normal, pressing)
