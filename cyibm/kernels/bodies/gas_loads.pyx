"""What the gas does to the bodies, in the form that their equations of motion take."""

import numpy as np

cimport cython
from libc.math cimport isnan, sqrt

from cyibm.kernels.bodies.newton_euler cimport RigidBodies
from cyibm.kernels.core.loads cimport Loads
from cyibm.kernels.core.vector cimport (
    Matrix,
    Vector,
    cross,
    dot,
    matrix_at,
    minus,
    plus,
    row_at,
    set_row,
    subrow_at,
    times,
    transformed,
    transposed,
)

from cyibm.kernels.core.records import for_kernels


@cython.final
cdef class GasLoads:
    """`images` is [(force, torque), body, 3]: the factors that add a half model's other half."""

    cdef RigidBodies bodies
    cdef const double[:, :, ::1] images

    def __init__(self, RigidBodies bodies, images):
        self.bodies, self.images = bodies, images

    def about_pivots(self, loads, poses):
        """The force of some `LOADS`, and their torque moved from each origin to the pivot."""
        cdef const Loads[::1] given = for_kernels(loads)
        cdef const double[:, :, :] rotation = poses.rotation
        cdef double[:, ::1] forces = np.empty((self.bodies.count, 3))
        cdef double[:, ::1] torques = np.empty((self.bodies.count, 3))
        cdef Vector force, torque
        cdef Py_ssize_t n
        for n in range(self.bodies.count):
            force = plus(given[n].pressure_force, given[n].viscous_force)
            torque = plus(given[n].pressure_torque, given[n].viscous_torque)
            torque = minus(torque, cross(self.bodies.to_pivot(n, matrix_at(rotation, n)), force))
            set_row(forces, n, times(force, subrow_at(self.images, 0, n)))
            set_row(torques, n, times(torque, subrow_at(self.images, 1, n)))
        return forces.base, torques.base

    def complete(
        self, const double[:, :] mean, const double[:, :] first_force, double[:, :] second_force
    ):
        """Set the force of a step's second half so that both have this `mean`, unless it is NaN."""
        cdef Py_ssize_t n, axis
        for n in range(self.bodies.count):
            for axis in range(3):
                if not isnan(mean[n, axis]):
                    second_force[n, axis] = (
                        2 * mean[n, axis] * self.images[0, n, axis] - first_force[n, axis]
                    )

    def damping_rates(
        self, wall, double impedance, const double[:] friction, const double[:] halves
    ):
        """For each body, the sum over its `WallValues` of resistance times acceleration per force.

        An element's motion along its normal is resisted by rho c = `impedance` p / sqrt(T), and all
        of its motion by its `friction`, if that is not None. `halves` multiplies each body's.
        """
        cdef const Py_ssize_t[:] bodies = wall.body
        cdef const double[:, :] arms = wall.arms, normals = wall.normals
        cdef const double[:] areas = wall.areas
        cdef const double[:] pressure = wall.pressure, temperature = wall.temperature
        cdef const double[:, :, :] rotations = wall.poses.rotation
        cdef double[::1] rates = np.zeros(self.bodies.count)
        cdef Matrix rotation, inverse
        cdef Vector arm, moment, mobility
        cdef double light, rate, trace
        cdef Py_ssize_t n, body
        for n in range(bodies.shape[0]):  # in the body's own axes
            body = bodies[n]
            rotation, inverse = matrix_at(rotations, body), matrix_at(self.bodies.inverse, body)
            arm = minus(transposed(rotation, row_at(arms, n)), row_at(self.bodies.offset, body))
            moment = cross(arm, transposed(rotation, row_at(normals, n)))
            mobility = row_at(self.bodies.inverse_mass, body)
            light = max(mobility.x, mobility.y, mobility.z)
            rate = light + dot(moment, transformed(inverse, moment))
            rate *= impedance * pressure[n] / sqrt(temperature[n])
            if friction is not None:
                trace = inverse.x.x + inverse.y.y + inverse.z.z
                rate += friction[n] * (light + trace * dot(arm, arm))
            if not isnan(rate):  # no gas may be within reach
                rates[body] += rate * areas[n] * halves[body]
        return rates.base
