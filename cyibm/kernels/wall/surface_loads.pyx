"""The surface integrals of Eq. (35): of n . (-p I + tau), of its moment, and of the heat flux."""

from libc.math cimport INFINITY, isnan

from cyibm.kernels.core.arrays cimport rows_of, unset
from cyibm.kernels.core.vector cimport cross, moved, scaled, vector, vectors_of


def add_loads(totals, values, is_closed, double ambient, bint axisymmetric):
    """Add to each body's `LOADS` those of the `WallValues` of the elements that touch gas.

    The other parts count as lying in the `ambient` pressure. On a surface that `is_closed`, a
    constant pressure gives no force. Taking the body's own least pressure off makes that exact
    for a mesh with small cracks too.
    """
    cdef Loads* rows = <Loads*>rows_of(totals, sizeof(Loads))
    cdef const unsigned char* closed = <unsigned char*>rows_of(is_closed, 1)
    cdef const Py_ssize_t* body = <Py_ssize_t*>rows_of(values.body, sizeof(Py_ssize_t))
    cdef const double* pressure = <double*>rows_of(values.pressure, sizeof(double))
    cdef const double* areas = <double*>rows_of(values.areas, sizeof(double))
    cdef const double* heat_flux = <double*>rows_of(values.heat_flux, sizeof(double))
    cdef const Vector* normals = vectors_of(values.normals)
    cdef const Vector* arms = vectors_of(values.arms)
    cdef const Vector* traction = vectors_of(values.traction)
    cdef Py_ssize_t n, bodies = len(totals), count = len(values.body)
    cdef list memory = []
    cdef double* datum = <double*>unset(memory, bodies, sizeof(double))
    cdef Loads* loads
    cdef Vector push
    for n in range(bodies):
        datum[n] = INFINITY if closed[n] else ambient
    for n in range(count):
        if closed[body[n]] and pressure[n] < datum[body[n]]:
            datum[body[n]] = pressure[n]
    for n in range(count):
        if isnan(pressure[n]):  # no gas is within reach
            continue
        loads, push = rows + body[n], scaled(normals[n], datum[body[n]] - pressure[n])
        loads.pressure_force = moved(loads.pressure_force, push, areas[n])
        loads.viscous_force = moved(loads.viscous_force, traction[n], areas[n])
        loads.pressure_torque = moved(loads.pressure_torque, cross(arms[n], push), areas[n])
        loads.viscous_torque = moved(loads.viscous_torque, cross(arms[n], traction[n]), areas[n])
        loads.heat_rate += areas[n] * heat_flux[n]
    if axisymmetric:  # the rest cancels round the turn
        for n in range(bodies):
            rows[n].pressure_force.y = rows[n].viscous_force.y = 0
            rows[n].pressure_torque = rows[n].viscous_torque = vector(0, 0, 0)
