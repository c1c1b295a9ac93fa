"""A body's force is the momentum that the gas loses to it, and its heat rate what the gas gets.

Fits at the surface miss a part of both: where a layer is coarsely resolved, for one, the fluxes'
upwinding acts as more friction. But they are smooth, whereas the account's force chatters as the
shock sensor flickers and as nodes are covered. So the force is the surface's, plus a running mean
of the *rest* that the account has beyond it. Over time it adds up to what the gas has lost.
"""

from libc.math cimport isnan

from cyibm.kernels.core.loads cimport Loads
from cyibm.kernels.core.vector cimport (
    Vector,
    cross,
    matrix_at,
    minus,
    moved,
    plus,
    row_at,
    scaled,
    transformed,
)

from cyibm.kernels.core.records import for_kernels


def felt_loads(
    surface, former_surface, former_felt, const double[:, :] exchanged, double weight,
    const unsigned char[::1] is_sticky, const double[:, :] centroids,
    const double[:, :, :] rotation,
):
    """The `LOADS` at the end of a step, from the surface's, and both kinds at its start.

    `exchanged` is the account's force and heat rate over the step, with NaN for a force that it
    does not know, and `weight` is the step's in the mean. The rest of the force acts at the
    centroid. It counts as viscous on a body that `is_sticky`.
    """
    found = surface.copy()
    cdef Loads[::1] loads = for_kernels(found)
    cdef const Loads[::1] before = for_kernels(former_surface), felt = for_kernels(former_felt)
    cdef Vector rest, missed, torque
    cdef Py_ssize_t n
    for n in range(loads.shape[0]):
        rest = scaled(minus(force_of(&felt[n]), force_of(&before[n])), 1 - weight)
        missed = moved(row_at(exchanged, n), plus(force_of(&before[n]), force_of(&loads[n])), -0.5)
        if not isnan(missed.x):
            rest = moved(rest, missed, weight)
        torque = cross(transformed(matrix_at(rotation, n), row_at(centroids, n)), rest)
        if is_sticky[n]:
            loads[n].viscous_force = plus(loads[n].viscous_force, rest)
            loads[n].viscous_torque = plus(loads[n].viscous_torque, torque)
        else:
            loads[n].pressure_force = plus(loads[n].pressure_force, rest)
            loads[n].pressure_torque = plus(loads[n].pressure_torque, torque)
        loads[n].heat_rate = exchanged[n, 3]
    return found


cdef inline Vector force_of(const Loads* loads) noexcept nogil:
    return plus(loads.pressure_force, loads.viscous_force)
