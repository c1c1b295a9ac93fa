"""The Newton-Euler equations of rigid bodies, Eq. (35), in the world's axes:

    dV/dt = force / m + g,    dx/dt = V,    d(I omega)/dt = torque,    d(theta)/dt = omega
"""

import numpy as np

cimport cython
from libc.math cimport M_PI

from cyibm.kernels.bodies.kinematics cimport Frame, acceleration_at, velocity_at
from cyibm.kernels.bodies.quaternion cimport to_matrix, turned_by
from cyibm.kernels.core.arrays cimport DOUBLE, copy_of, new_array, rows_of
from cyibm.kernels.core.vector cimport (
    along,
    cross,
    load,
    minus,
    moved,
    plus,
    scaled,
    store,
    vector,
    vectors_of,
)

from cyibm.kernels.core.records import PATH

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

    cdef Vector origin(self, Py_ssize_t n, Vector pivot, const Vector* rotation) noexcept nogil:
        return minus(pivot, transformed(rotation, load(&self.offset[n, 0])))

    def accelerations(self, state, force, torque):
        """[body, (linear, angular), 3]."""
        cdef const Quaternion* attitude = <Quaternion*>rows_of(state.quaternion, sizeof(Quaternion))
        cdef const Vector* forces = vectors_of(force)
        cdef const Vector* torques = vectors_of(torque)
        found = new_array(DOUBLE, self.count, 2, 3)
        cdef Vector* pairs = <Vector*>rows_of(found, 2 * sizeof(Vector))
        cdef Py_ssize_t n
        for n in range(self.count):
            pairs[2 * n] = self.acceleration(n, forces[n])
            pairs[2 * n + 1] = in_world(&self.inverse[n, 0, 0], attitude[n], torques[n])
        return found

    def inverse_inertia(self, state):
        """In the world's axes."""
        cdef const Quaternion* attitude = <Quaternion*>rows_of(state.quaternion, sizeof(Quaternion))
        found = new_array(DOUBLE, self.count, 3, 3)
        cdef Vector* rows = <Vector*>rows_of(found, 3 * sizeof(Vector))
        cdef Py_ssize_t n
        cdef int axis
        for n in range(self.count):
            for axis in range(3):  # the tensor is symmetric, so a column is a row
                rows[3 * n + axis] = in_world(&self.inverse[n, 0, 0], attitude[n], along(axis, 1))
        return found

    def speeds(self, motions):
        """No point of each body moves faster than this; `motions` is [body, (V, omega), 3]."""
        cdef const Vector* pairs = <Vector*>rows_of(motions, 2 * sizeof(Vector))
        return np.array([self.speed(n, pairs[2 * n], pairs[2 * n + 1]) for n in range(self.count)])

    def advanced(self, state, driven, force, torque, double step):
        """The pivot, velocity, quaternion, spin and angle after a step.

        Eq. (36), Heun's method: each advances at the mean of its rates at the step's two ends.
        Bodies that are not free end at the velocity and the spin of `driven`.
        """
        found = (
            copy_of(state.pivot), copy_of(driven.velocity), copy_of(state.quaternion),
            copy_of(driven.spin), copy_of(state.angle_deg),
        )
        cdef Vector* pivot = vectors_of(found[0])
        cdef Vector* velocity = vectors_of(found[1])
        cdef Quaternion* attitude = <Quaternion*>rows_of(found[2], sizeof(Quaternion))
        cdef Vector* spin = vectors_of(found[3])
        cdef Vector* angle_deg = vectors_of(found[4])
        cdef const Vector* old_velocity = vectors_of(state.velocity)
        cdef const Vector* old_spin = vectors_of(state.spin)
        cdef const Vector* forces = vectors_of(force)
        cdef const Vector* torques = vectors_of(torque)
        cdef Vector momentum, turn, new_spin
        cdef Quaternion start
        cdef Py_ssize_t n
        cdef int _lap
        for n in range(self.count):
            velocity[n] = moved(velocity[n], self.acceleration(n, forces[n]), step)
            pivot[n] = moved(pivot[n], plus(old_velocity[n], velocity[n]), step / 2)

            start, new_spin = attitude[n], old_spin[n]
            momentum = moved(in_world(&self.inertia[n, 0, 0], start, new_spin), torques[n], step)
            for _lap in range(2):  # the predictor, and the corrector
                turn = scaled(plus(old_spin[n], new_spin), step / 2)
                attitude[n], new_spin = turned_by(start, turn), spin[n]
                if self.free[n]:
                    new_spin = in_world(&self.inverse[n, 0, 0], attitude[n], momentum)
            spin[n], angle_deg[n] = new_spin, moved(angle_deg[n], turn, 180 / M_PI)
        return found

    def poses(self, state, rates):
        """The fields of `Poses`. `rates` are the pivots' accelerations, as in `accelerations`."""
        cdef const Vector* pivot = vectors_of(state.pivot)
        cdef const Vector* velocity = vectors_of(state.velocity)
        cdef const Vector* spin = vectors_of(state.spin)
        cdef const Quaternion* attitude = <Quaternion*>rows_of(state.quaternion, sizeof(Quaternion))
        cdef const Vector* pairs = <Vector*>rows_of(rates, 2 * sizeof(Vector))
        position, speed, linear, angular = [new_array(DOUBLE, self.count, 3) for _ in range(4)]
        rotation = new_array(DOUBLE, self.count, 3, 3)
        cdef Vector* rows = <Vector*>rows_of(rotation, 3 * sizeof(Vector))
        cdef Vector* out[4]
        out[0], out[1] = vectors_of(position), vectors_of(speed)
        out[2], out[3] = vectors_of(linear), vectors_of(angular)
        cdef Vector origin, still = vector(0, 0, 0)
        cdef Frame frame
        cdef Py_ssize_t n
        for n in range(self.count):
            to_matrix(attitude[n], rows + 3 * n)
            frame = Frame(
                pivot[n], velocity[n], spin[n], pairs[2 * n], pairs[2 * n + 1], still, still, True
            )
            out[0][n] = origin = self.origin(n, pivot[n], rows + 3 * n)
            out[1][n], out[2][n] = velocity_at(&frame, origin), acceleration_at(&frame, origin)
            out[3][n] = frame.spin_rate
        return position, rotation, speed, state.spin, linear, angular

    def paths(self, state):
        """A `PATH` for each body, with the angle that the state has summed."""
        cdef const Vector* pivot = vectors_of(state.pivot)
        cdef const Vector* velocity = vectors_of(state.velocity)
        cdef const Vector* spin = vectors_of(state.spin)
        cdef const Vector* angle_deg = vectors_of(state.angle_deg)
        cdef const Quaternion* attitude = <Quaternion*>rows_of(state.quaternion, sizeof(Quaternion))
        found = new_array(PATH, self.count)
        cdef Path* paths = <Path*>rows_of(found, sizeof(Path))
        cdef Vector[3] rotation
        cdef Vector arm
        cdef Py_ssize_t n
        for n in range(self.count):
            to_matrix(attitude[n], rotation)
            arm = scaled(transformed(rotation, load(&self.overhang[n, 0])), 1 / self.mass[n])
            paths[n] = Path(
                self.origin(n, pivot[n], rotation), plus(velocity[n], cross(spin[n], arm)),
                angle_deg[n], spin[n],
            )
        return found


def mean_rates(before, after, double step):
    """The accelerations, [body, (linear, angular), 3], that lead from one state to another."""
    cdef Py_ssize_t n, count = len(before.spin)
    cdef const Vector* old[2]
    cdef const Vector* new[2]
    old[0], old[1] = vectors_of(before.velocity), vectors_of(before.spin)
    new[0], new[1] = vectors_of(after.velocity), vectors_of(after.spin)
    found = new_array(DOUBLE, count, 2, 3)
    cdef Vector* pairs = <Vector*>rows_of(found, 2 * sizeof(Vector))
    for n in range(2 * count):
        pairs[n] = scaled(minus(new[n % 2][n // 2], old[n % 2][n // 2]), 1 / step)
    return found
