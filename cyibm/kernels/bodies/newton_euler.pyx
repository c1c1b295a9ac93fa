"""The Newton-Euler equations of rigid bodies, Eq. (35), in the world's axes:

    dV/dt = force / m + g,    dx/dt = V,    d(I omega)/dt = torque,    d(theta)/dt = omega
"""

import numpy as np

cimport cython
from libc.math cimport M_PI, isnan

from cyibm.kernels.bodies.quaternion cimport (
    Quaternion,
    conjugate,
    quaternion_at,
    rotated,
    turned_by,
)
from cyibm.kernels.core.vector cimport (
    Vector,
    along,
    cross,
    dot,
    length,
    load,
    moved,
    plus,
    scaled,
    store,
    vector,
)


cdef inline Vector row(const double[:, :] table, Py_ssize_t n) noexcept nogil:
    return vector(table[n, 0], table[n, 1], table[n, 2])


cdef inline Vector in_world(const double* tensor, Quaternion attitude, Vector a) noexcept nogil:
    """R T R^T a, for a tensor T in the body's own axes."""
    a = rotated(conjugate(attitude), a)
    a = vector(dot(load(tensor), a), dot(load(tensor + 3), a), dot(load(tensor + 6), a))
    return rotated(attitude, a)


@cython.final
cdef class RigidBodies:
    """Every argument has a row for each body. Loads and inertias are about the pivots."""

    cdef const unsigned char[::1] free
    cdef const double[::1] mass, radius
    cdef const double[:, ::1] inverse_mass, gravity  # the first is 0 along an axis that is held
    cdef const double[:, :, ::1] inertia, inverse

    def __init__(self, free, mass, inverse_mass, inertia, inverse_inertia, gravity, radius):
        self.free, self.mass, self.inverse_mass, self.gravity = free, mass, inverse_mass, gravity
        self.inertia, self.inverse, self.radius = inertia, inverse_inertia, radius

    cdef inline Vector acceleration(self, Py_ssize_t n, Vector force) noexcept nogil:
        cdef double[3] parts
        cdef int axis
        store(force, parts)
        for axis in range(3):
            parts[axis] = (
                parts[axis] / self.mass[n] + self.gravity[n, axis] if self.inverse_mass[n, axis]
                else 0
            )
        return load(parts)

    def accelerations(
        self, const double[:, ::1] quaternion, const double[:, :] force, const double[:, :] torque
    ):
        """[body, (linear, angular), 3]."""
        cdef double[:, :, ::1] found = np.empty((self.free.shape[0], 2, 3))
        cdef Quaternion attitude
        cdef Py_ssize_t n
        for n in range(self.free.shape[0]):
            attitude = quaternion_at(&quaternion[n, 0])
            store(self.acceleration(n, row(force, n)), &found[n, 0, 0])
            store(in_world(&self.inverse[n, 0, 0], attitude, row(torque, n)), &found[n, 1, 0])
        return found.base

    def inverse_inertia(self, const double[:, ::1] quaternion):
        """In the world's axes."""
        cdef double[:, :, ::1] found = np.empty((self.free.shape[0], 3, 3))
        cdef Quaternion attitude
        cdef Vector column
        cdef Py_ssize_t n
        cdef int axis
        for n in range(self.free.shape[0]):
            attitude = quaternion_at(&quaternion[n, 0])
            for axis in range(3):
                column = in_world(&self.inverse[n, 0, 0], attitude, along(axis, 1))
                store(column, &found[n, axis, 0])  # the tensor is symmetric
        return found.base

    def damping_rates(
        self, const double[:, ::1] quaternion, const double[:, ::1] shifts, wall,
        const double[::1] impedance, const double[::1] friction,
    ):
        """For each body, the sum over its `wall` of resistance times acceleration per force.

        `impedance` resists each element's motion along its normal, and `friction` all of it.
        `shifts` lead from the pivots to the origins.
        """
        cdef const Py_ssize_t[::1] bodies = wall.body
        cdef const double[:, ::1] arms = wall.arms, normals = wall.normals
        cdef const double[::1] areas = wall.areas
        cdef double[::1] found = np.zeros(self.free.shape[0])
        cdef const double* inverse
        cdef Vector arm, moment
        cdef double light, rate
        cdef Py_ssize_t n, body
        for n in range(bodies.shape[0]):
            body, inverse = bodies[n], &self.inverse[bodies[n], 0, 0]
            arm = plus(load(&arms[n, 0]), load(&shifts[body, 0]))
            moment = cross(arm, load(&normals[n, 0]))
            light = max(
                self.inverse_mass[body, 0], self.inverse_mass[body, 1], self.inverse_mass[body, 2]
            )
            rate = dot(moment, in_world(inverse, quaternion_at(&quaternion[body, 0]), moment))
            rate = impedance[n] * (light + rate)
            rate += friction[n] * (light + (inverse[0] + inverse[4] + inverse[8]) * dot(arm, arm))
            found[body] += 0 if isnan(rate) else rate * areas[n]  # no gas may be within reach
        return found.base

    def speeds(self, const double[:, :] velocity, const double[:, :] spin):
        """No point of each body moves faster than this."""
        cdef double[::1] found = np.empty(self.free.shape[0])
        cdef Py_ssize_t n
        for n in range(self.free.shape[0]):
            found[n] = length(row(velocity, n)) + self.radius[n] * length(row(spin, n))
        return found.base

    def advanced(
        self, state, driven, const double[:, :] force, const double[:, :] torque, double step
    ):
        """The pivot, velocity, quaternion, spin and angle of a `Kinematics` after a step.

        Eq. (36), Heun's method: each advances at the mean of its rates at the step's two ends.
        Bodies that are not free end at the velocity and the spin of `driven`.
        """
        cdef const double[:, :] old_velocity = state.velocity, old_spin = state.spin
        cdef double[:, ::1] pivot = state.pivot.copy(), velocity = driven.velocity.copy()
        cdef double[:, ::1] quaternion = state.quaternion.copy(), spin = driven.spin.copy()
        cdef double[:, ::1] angle_deg = state.angle_deg.copy()
        cdef Vector speed, momentum, turn, new_spin
        cdef Quaternion start, attitude
        cdef Py_ssize_t n
        cdef int _lap
        for n in range(self.free.shape[0]):
            speed = moved(load(&velocity[n, 0]), self.acceleration(n, row(force, n)), step)
            store(speed, &velocity[n, 0])
            speed = plus(row(old_velocity, n), speed)
            store(moved(load(&pivot[n, 0]), speed, step / 2), &pivot[n, 0])

            start, new_spin = quaternion_at(&quaternion[n, 0]), row(old_spin, n)
            momentum = in_world(&self.inertia[n, 0, 0], start, new_spin)
            momentum = moved(momentum, row(torque, n), step)
            for _lap in range(2):  # the predictor, and the corrector
                turn = scaled(plus(row(old_spin, n), new_spin), step / 2)
                attitude, new_spin = turned_by(start, turn), load(&spin[n, 0])
                if self.free[n]:
                    new_spin = in_world(&self.inverse[n, 0, 0], attitude, momentum)
            (<Quaternion*>&quaternion[n, 0])[0] = attitude
            store(new_spin, &spin[n, 0])
            store(moved(load(&angle_deg[n, 0]), turn, 180 / M_PI), &angle_deg[n, 0])
        return pivot.base, velocity.base, quaternion.base, spin.base, angle_deg.base
