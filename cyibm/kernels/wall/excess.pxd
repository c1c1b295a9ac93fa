from libc.math cimport sqrt

from cyibm.kernels.core.block cimport GridBlock
from cyibm.kernels.core.primitive cimport Parcel, StateView
from cyibm.kernels.core.vector cimport Vector, dot, minus, moved, scaled
from cyibm.kernels.wall.staircase cimport Staircase
from cyibm.kernels.wall.wall_faces cimport Ribbon
from cyibm.kernels.wall.wall_motions cimport WallMotions

cdef struct Carried:  # the conserved quantities, or a flux of them
    double mass
    Vector momentum
    double energy
    double diffused  # the part of the energy that viscosity and conduction carry

cdef struct Excess:
    double mass, energy  # the energy is that in the wall's frame


cdef class WallExcess:
    cdef readonly object fluxes, excess
    cdef GridBlock block
    cdef Staircase stairs
    cdef WallMotions motions
    cdef list memory
    cdef Carried* flux  # this and the next are the rows of those two arrays
    cdef Excess* face_excess
    cdef Carried* across  # each ribbon's flux
    cdef double gamma, viscosity, sutherland, per_thinnest, conduction
    cdef StateView source  # of the stage in hand

    cdef void find_ribbon_flux(self, Py_ssize_t n) noexcept nogil
    cdef void find_face_excess(self, Py_ssize_t n) noexcept nogil
    cdef Carried ribbon_flux(self, const StateView* state, const Ribbon* ribbon) noexcept nogil
    cdef double conducted(self, const StateView* state, const Ribbon* ribbon) noexcept nogil
    cdef Excess excess_of(self, const StateView* state, Py_ssize_t n) noexcept nogil


cdef inline Carried added(Carried a, Carried b, double factor) noexcept nogil:
    return Carried(
        a.mass + factor * b.mass, moved(a.momentum, b.momentum, factor),
        a.energy + factor * b.energy, a.diffused + factor * b.diffused,
    )


cdef inline Carried content(Parcel gas) noexcept nogil:
    """U of Eq. (25)."""
    cdef Vector momentum = scaled(gas.velocity, gas.density)
    return Carried(gas.density, momentum, gas.internal + 0.5 * dot(momentum, gas.velocity), 0)


cdef inline double energy_in_frame(Parcel gas, Vector velocity) noexcept nogil:
    velocity = minus(gas.velocity, velocity)
    return gas.internal + 0.5 * gas.density * dot(velocity, velocity)


cdef inline Parcel thinned(
    Parcel gas, Vector frame, double mass_kept, double energy_kept
) noexcept nogil:
    """With these parts of its mass, and of its energy in a frame, at the same Mach number there."""
    gas.velocity = moved(frame, minus(gas.velocity, frame), sqrt(energy_kept / mass_kept))
    return Parcel(gas.density * mass_kept, gas.velocity, gas.internal * energy_kept)
