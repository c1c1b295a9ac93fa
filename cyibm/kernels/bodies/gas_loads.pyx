"""What the gas does to the bodies, in the form that their equations of motion take."""

cimport cython
from libc.math cimport isnan, sqrt

from cyibm.kernels.bodies.newton_euler cimport RigidBodies
from cyibm.kernels.core.arrays cimport DOUBLE, new_array, new_zeros, rows_of
from cyibm.kernels.core.vector cimport (
    Vector,
    cross,
    dot,
    load,
    minus,
    moved,
    plus,
    scaled,
    times,
    transformed,
    transposed,
    vectors_of,
)
from cyibm.kernels.wall.surface_loads cimport Loads


@cython.final
cdef class GasLoads:
    """`images` is [(force, torque), body, 3]: the factors that add a half model's other half."""

    cdef RigidBodies bodies
    cdef const double[:, :, ::1] images

    def __init__(self, RigidBodies bodies, images):
        self.bodies, self.images = bodies, images

    def about_pivots(self, loads, poses):
        """The force of some `LOADS`, and their torque moved from each origin to the pivot."""
        cdef const Loads* given = <Loads*>rows_of(loads, sizeof(Loads))
        cdef const Vector* rotation = <Vector*>rows_of(poses.rotation, 3 * sizeof(Vector))
        found = new_array(DOUBLE, self.bodies.count, 3), new_array(DOUBLE, self.bodies.count, 3)
        cdef Vector* forces = vectors_of(found[0])
        cdef Vector* torques = vectors_of(found[1])
        cdef Vector arm, force, torque
        cdef Py_ssize_t n
        for n in range(self.bodies.count):
            arm = transformed(rotation + 3 * n, load(&self.bodies.offset[n, 0]))
            force = plus(given[n].pressure_force, given[n].viscous_force)
            torque = plus(given[n].pressure_torque, given[n].viscous_torque)
            forces[n] = times(force, load(&self.images[0, n, 0]))
            torques[n] = times(minus(torque, cross(arm, force)), load(&self.images[1, n, 0]))
        return found

    def complete(self, impulses, first_force, second_force, double step):
        """Set the force of a step's second half so that both give the `impulses`, unless NaN."""
        cdef const Vector* whole = vectors_of(impulses)
        cdef const Vector* first = vectors_of(first_force)
        cdef Vector* second = vectors_of(second_force)
        cdef Vector mean
        cdef Py_ssize_t n
        for n in range(self.bodies.count):
            if not isnan(whole[n].x):
                mean = times(scaled(whole[n], 1 / step), load(&self.images[0, n, 0]))
                second[n] = moved(scaled(first[n], -1), mean, 2)

    def damping_rates(self, wall, double impedance, friction, halves):
        """For each body, the sum over its `WallValues` of resistance times acceleration per force.

        An element's motion along its normal is resisted by rho c = `impedance` p / sqrt(T), and all
        of its motion by its `friction`, if that is not None. `halves` multiplies each body's.
        """
        cdef const Py_ssize_t* bodies = <Py_ssize_t*>rows_of(wall.body, sizeof(Py_ssize_t))
        cdef const Vector* arms = vectors_of(wall.arms)
        cdef const Vector* normals = vectors_of(wall.normals)
        cdef const double* areas = <double*>rows_of(wall.areas, sizeof(double))
        cdef const double* pressure = <double*>rows_of(wall.pressure, sizeof(double))
        cdef const double* temperature = <double*>rows_of(wall.temperature, sizeof(double))
        cdef const double* shear = NULL if friction is None else <double*>rows_of(friction, 8)
        cdef const Vector* rotation = <Vector*>rows_of(wall.poses.rotation, 3 * sizeof(Vector))
        cdef const double* factors = <double*>rows_of(halves, sizeof(double))
        found = new_zeros(DOUBLE, self.bodies.count)
        cdef double* rates = <double*>rows_of(found, sizeof(double))
        cdef const Vector* inverse
        cdef Vector arm, moment, mobility
        cdef double light, rate
        cdef Py_ssize_t n, body
        for n in range(len(wall.body)):  # in the body's own axes
            body, inverse = bodies[n], <const Vector*>&self.bodies.inverse[bodies[n], 0, 0]
            arm = transposed(rotation + 3 * body, arms[n])
            arm = minus(arm, load(&self.bodies.offset[body, 0]))
            moment = cross(arm, transposed(rotation + 3 * body, normals[n]))
            mobility = load(&self.bodies.inverse_mass[body, 0])
            light = max(mobility.x, mobility.y, mobility.z)
            rate = light + dot(moment, transformed(inverse, moment))
            rate *= impedance * pressure[n] / sqrt(temperature[n])
            if shear != NULL:
                rate += shear[n] * (
                    light + (inverse[0].x + inverse[1].y + inverse[2].z) * dot(arm, arm)
                )
            if not isnan(rate):  # no gas may be within reach
                rates[body] += rate * areas[n] * factors[body]
        return found
