from libc.math cimport sqrt

from cyibm.kernels.core.primitive cimport Primitive, StateView
from cyibm.kernels.core.vector cimport Vector, dot, load, minus, moved, scaled
from cyibm.kernels.wall.wall_faces cimport Ribbon, WallFace
from cyibm.kernels.wall.wall_motions cimport WallMotion

cdef struct Carried:  # the conserved quantities, or a flux of them
    double mass
    Vector momentum
    double energy
    double diffused  # the part of the energy that viscosity and conduction carry

cdef struct Excess:
    double mass, energy  # the energy is that in the wall's frame


cdef class WallExcess:
    cdef readonly object fluxes, excess
    cdef const WallFace[::1] faces
    cdef const Ribbon[::1] ribbons
    cdef double[:, ::1] motions, flux_rows, excess_rows
    cdef double[:, ::1] ribbon_rows, through_rows  # the flux through each ribbon; a face's sum
    cdef double[:, ::1] frames  # the mean velocity of a cell's walls
    cdef double gamma, viscosity, sutherland, per_thinnest, conduction

    cdef Carried ribbon_flux(self, const StateView* state, const Ribbon* ribbon) noexcept nogil
    cdef Excess excess_of(self, const StateView* state, Py_ssize_t n, Carried flux) noexcept nogil


cdef inline int threads_for(WallExcess self, int threads) noexcept nogil:
    """A few hundred faces are not worth a second thread."""
    return threads if self.faces.shape[0] >= 500 else 1


cdef inline const WallMotion* motion_at(WallExcess self, Py_ssize_t n) noexcept nogil:
    return <const WallMotion*>&self.motions[n, 0]


cdef inline double swept_by(WallExcess self, Py_ssize_t n) noexcept nogil:
    """The volume that a face's piece of wall sweeps, in cells per unit time."""
    return dot(motion_at(self, n).solid, load(self.faces[n].area))


cdef inline Carried added(Carried a, Carried b, double factor) noexcept nogil:
    return Carried(
        a.mass + factor * b.mass, moved(a.momentum, b.momentum, factor),
        a.energy + factor * b.energy, a.diffused + factor * b.diffused,
    )


cdef inline Carried content(Primitive gas, double gamma) noexcept nogil:
    """U of Eq. (25)."""
    cdef double density = gas.pressure / gas.temperature
    cdef double energy = gas.pressure / (gamma - 1) + 0.5 * density * dot(
        gas.velocity, gas.velocity
    )
    return Carried(density, scaled(gas.velocity, density), energy, 0)


cdef inline double energy_in_frame(Primitive gas, Vector velocity, double gamma) noexcept nogil:
    gas.velocity = minus(gas.velocity, velocity)
    return content(gas, gamma).energy


cdef inline Primitive thinned(
    Primitive gas, Vector frame, double mass_kept, double energy_kept
) noexcept nogil:
    """With these parts of its mass, and of its energy in a frame, at the same Mach number there."""
    gas.velocity = moved(frame, minus(gas.velocity, frame), sqrt(energy_kept / mass_kept))
    gas.pressure *= energy_kept
    gas.temperature *= energy_kept / mass_kept
    return gas
