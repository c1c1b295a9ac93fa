from libc.math cimport sqrt

from cyibm.kernels.core.gas_law cimport Physics
from cyibm.kernels.core.state cimport Carried, FlowState, Parcel
from cyibm.kernels.core.vector cimport Vector, dot, minus, moved
from cyibm.kernels.wall.staircase cimport Staircase
from cyibm.kernels.wall.wall_faces cimport Ribbon
from cyibm.kernels.wall.wall_motions cimport WallMotions

cdef struct Excess:
    double mass, energy  # the energy is that in the wall's frame


cdef class WallExcess:
    cdef Staircase stairs
    cdef WallMotions motions
    cdef Physics physics
    cdef Carried[:, ::1] flux  # into each face's cell, per area: all of it, and its viscous part
    cdef Carried[::1] across  # each ribbon
    cdef double[::1] heat_across
    cdef Carried[::1] given  # by each face's piece of wall
    cdef Excess[::1] face_excess
    cdef double[::1] heat  # the part of `given` that is heat

    cdef void find_ribbon_flux(self, FlowState state, Py_ssize_t n) noexcept nogil
    cdef double conducted(self, FlowState state, const Ribbon* ribbon) noexcept nogil
    cdef Carried wall_flux(self, Py_ssize_t n, Parcel gas) noexcept nogil
    cdef double passed_heat(self, Py_ssize_t n) noexcept nogil
    cdef double given_heat(self, Py_ssize_t n, Parcel gas) noexcept nogil
    cdef void find_face_excess(self, FlowState state, Py_ssize_t n) noexcept nogil


cdef inline double energy_in_frame(Parcel gas, Vector velocity) noexcept nogil:
    velocity = minus(gas.velocity, velocity)
    return gas.internal + 0.5 * gas.density * dot(velocity, velocity)


cdef inline Parcel thinned(
    Parcel gas, Vector frame, double mass_kept, double energy_kept
) noexcept nogil:
    """With these parts of its mass, and of its energy in a frame, at the same Mach number there."""
    gas.velocity = moved(frame, minus(gas.velocity, frame), sqrt(energy_kept / mass_kept))
    return Parcel(gas.density * mass_kept, gas.velocity, gas.internal * energy_kept)
