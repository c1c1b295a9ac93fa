"""The Newton-Euler equations of rigid bodies, Eq. (35), in the world's axes:

    dV/dt = force / m + g,    dx/dt = V,    d(I omega)/dt = torque,    d(theta)/dt = omega
"""

import numpy as np

cimport cython
from libc.math cimport M_PI

from cyibm.kernels.bodies.quaternion cimport quaternion_at, set_quaternion, to_matrix, turned_by
from cyibm.kernels.core.frame cimport Frame, acceleration_at, velocity_at
from cyibm.kernels.core.vector cimport (
    along,
    cross,
    load,
    matrix_at,
    minus,
    moved,
    plus,
    scaled,
    set_matrix,
    set_row,
    set_subrow,
    store,
    subrow_at,
    vector,
)

from cyibm.kernels.core.records import PATH, for_kernels

cdef struct Path:  # a `PATH`
    Vector position, velocity, angle_deg, spin


@cython.final
cdef class RigidBodies:
    """Every array has a row for each body. Loads and inertias are about the pivots.

    `offset` leads from the origin to the pivot, and `overhang` from there to the centroid, times
    the mass. `inverse_mass` is 0 along an axis that is held. A `state` is a `Kinematics`.
    """

    def __init__(
        self, free, mass, radius, offset, overhang, inverse_mass, gravity, inertia, inverse_inertia
    ):
        self.count, self.free, self.mass, self.radius = len(free), free, mass, radius
        self.offset, self.overhang, self.inverse_mass = offset, overhang, inverse_mass
        self.gravity, self.inertia, self.inverse = gravity, inertia, inverse_inertia

    cdef Vector acceleration(self, Py_ssize_t n, Vector force) noexcept nogil:
        cdef double[3] parts
        cdef int axis
        store(force, parts)
        for axis in range(3):
            parts[axis] = (
                parts[axis] / self.mass[n] + self.gravity[n, axis] if self.inverse_mass[n, axis]
                else 0
            )
        return load(parts)

    def accelerations(self, state, const double[:, :] force, const double[:, :] torque):
        """[body, (linear, angular), 3]."""
        cdef const double[:, :] attitude = state.quaternion
        cdef double[:, :, ::1] found = np.empty((self.count, 2, 3))
        cdef Matrix inverse
        cdef Vector twist
        cdef Py_ssize_t n
        for n in range(self.count):
            inverse, twist = matrix_at(self.inverse, n), row_at(torque, n)
            set_subrow(found, n, 0, self.acceleration(n, row_at(force, n)))
            set_subrow(found, n, 1, in_world(inverse, quaternion_at(attitude, n), twist))
        return found.base

    def inverse_inertia(self, state):
        """In the world's axes."""
        cdef const double[:, :] attitude = state.quaternion
        cdef double[:, :, ::1] found = np.empty((self.count, 3, 3))
        cdef Matrix inverse
        cdef Py_ssize_t n
        cdef int axis
        for n in range(self.count):
            inverse = matrix_at(self.inverse, n)
            for axis in range(3):  # the tensor is symmetric, so a column is a row
                set_subrow(
                    found, n, axis, in_world(inverse, quaternion_at(attitude, n), along(axis, 1))
                )
        return found.base

    def speeds(self, const double[:, :, :] motions):
        """No point of each body moves faster than this; `motions` is [body, (V, omega), 3]."""
        cdef Py_ssize_t n
        return np.array([
            self.speed(n, subrow_at(motions, n, 0), subrow_at(motions, n, 1))
            for n in range(self.count)
        ])

    def advanced(
        self, state, driven, const double[:, :] force, const double[:, :] torque, double step
    ):
        """The pivot, velocity, quaternion, spin and angle after a step.

        Eq. (36), Heun's method: each advances at the mean of its rates at the step's two ends.
        Bodies that are not free end at the velocity and the spin of `driven`.
        """
        cdef const double[:, :] old_velocity = state.velocity, old_spin = state.spin
        cdef double[:, ::1] pivot = state.pivot.copy(), velocity = driven.velocity.copy()
        cdef double[:, ::1] attitude = state.quaternion.copy(), spin = driven.spin.copy()
        cdef double[:, ::1] angle_deg = state.angle_deg.copy()
        cdef Vector before, after, momentum, turn
        cdef Quaternion start, end
        cdef Py_ssize_t n
        cdef int _lap
        for n in range(self.count):
            before = row_at(old_velocity, n)
            after = moved(row_at(velocity, n), self.acceleration(n, row_at(force, n)), step)
            set_row(velocity, n, after)
            set_row(pivot, n, moved(row_at(pivot, n), plus(before, after), step / 2))

            start = quaternion_at(attitude, n)
            before = after = row_at(old_spin, n)
            momentum = in_world(matrix_at(self.inertia, n), start, before)
            momentum = moved(momentum, row_at(torque, n), step)
            for _lap in range(2):  # the predictor, and the corrector
                turn = scaled(plus(before, after), step / 2)
                end, after = turned_by(start, turn), row_at(spin, n)
                if self.free[n]:
                    after = in_world(matrix_at(self.inverse, n), end, momentum)
            set_quaternion(attitude, n, end)
            set_row(spin, n, after)
            set_row(angle_deg, n, moved(row_at(angle_deg, n), turn, 180 / M_PI))
        return pivot.base, velocity.base, attitude.base, spin.base, angle_deg.base

    def poses(self, state, const double[:, :, :] rates):
        """The fields of `Poses`. `rates` are the pivots' accelerations, as in `accelerations`."""
        cdef const double[:, :] pivot = state.pivot, attitude = state.quaternion
        cdef const double[:, :] velocity = state.velocity, spin = state.spin
        cdef double[:, :, ::1] rotation = np.empty((self.count, 3, 3))
        cdef double[:, :, ::1] found = np.empty((4, self.count, 3))
        cdef Vector origin, still = vector(0, 0, 0)
        cdef Frame frame
        cdef Py_ssize_t n
        for n in range(self.count):
            frame = Frame(
                row_at(pivot, n), row_at(velocity, n), row_at(spin, n), subrow_at(rates, n, 0),
                subrow_at(rates, n, 1), still, still,
            )
            set_matrix(rotation, n, to_matrix(quaternion_at(attitude, n)))
            origin = minus(frame.origin, self.to_pivot(n, matrix_at(rotation, n)))
            set_subrow(found, 0, n, origin)
            set_subrow(found, 1, n, velocity_at(&frame, origin))
            set_subrow(found, 2, n, acceleration_at(&frame, origin))
            set_subrow(found, 3, n, frame.spin_rate)
        position, speed, linear, angular = found.base
        return position, rotation.base, speed, state.spin, linear, angular

    def paths(self, state):
        """A `PATH` for each body, with the angle that the state has summed."""
        cdef const double[:, :] pivot = state.pivot, velocity = state.velocity, spin = state.spin
        cdef const double[:, :] attitude = state.quaternion, angle_deg = state.angle_deg
        found = np.empty(self.count, PATH)
        cdef Path[::1] paths = for_kernels(found)
        cdef Matrix rotation
        cdef Vector arm
        cdef Py_ssize_t n
        for n in range(self.count):
            rotation = to_matrix(quaternion_at(attitude, n))
            arm = scaled(transformed(rotation, row_at(self.overhang, n)), 1 / self.mass[n])
            paths[n] = Path(
                minus(row_at(pivot, n), self.to_pivot(n, rotation)),
                plus(row_at(velocity, n), cross(row_at(spin, n), arm)),
                row_at(angle_deg, n), row_at(spin, n),
            )
        return found


def mean_rates(before, after, double step):
    """The accelerations, [body, (linear, angular), 3], that lead from one state to another."""
    cdef const double[:, :] old_velocity = before.velocity, velocity = after.velocity
    cdef const double[:, :] old_spin = before.spin, spin = after.spin
    cdef double[:, :, ::1] rates = np.empty((spin.shape[0], 2, 3))
    cdef Py_ssize_t n, axis
    for n in range(spin.shape[0]):
        for axis in range(3):
            rates[n, 0, axis] = (velocity[n, axis] - old_velocity[n, axis]) * (1 / step)
            rates[n, 1, axis] = (spin[n, axis] - old_spin[n, axis]) * (1 / step)
    return rates.base
