"""The surface integrals of Eq. (35): of n . (-p I + tau), of its moment, and of the heat flux."""

from libc.math cimport isnan

from cyibm.kernels.core.loads cimport Loads
from cyibm.kernels.core.vector cimport Vector, cross, moved, row_at, scaled, vector

from cyibm.kernels.core.records import for_kernels


def add_loads(totals, values, double ambient, bint axisymmetric):
    """Add to each body's `LOADS` those of the `WallValues` of the elements that touch gas.

    The other parts count as lying in the `ambient` pressure.
    """
    cdef Loads[::1] rows = for_kernels(totals)
    cdef const Py_ssize_t[:] body = values.body
    cdef const double[:] pressure = values.pressure, heat_flux = values.heat_flux
    cdef const double[:] areas = values.areas
    cdef const double[:, :] normals = values.normals, arms = values.arms
    cdef const double[:, :] traction = values.traction
    cdef Loads* loads
    cdef Vector push, drag, arm
    cdef Py_ssize_t n
    for n in range(body.shape[0]):
        if isnan(pressure[n]):  # no gas is within reach
            continue
        loads, arm = &rows[body[n]], row_at(arms, n)
        push, drag = scaled(row_at(normals, n), ambient - pressure[n]), row_at(traction, n)
        loads.pressure_force = moved(loads.pressure_force, push, areas[n])
        loads.viscous_force = moved(loads.viscous_force, drag, areas[n])
        loads.pressure_torque = moved(loads.pressure_torque, cross(arm, push), areas[n])
        loads.viscous_torque = moved(loads.viscous_torque, cross(arm, drag), areas[n])
        loads.heat_rate += areas[n] * heat_flux[n]
    if axisymmetric:  # the rest cancels round the turn
        for n in range(rows.shape[0]):
            rows[n].pressure_force.y = rows[n].viscous_force.y = 0
            rows[n].pressure_torque = rows[n].viscous_torque = vector(0, 0, 0)
