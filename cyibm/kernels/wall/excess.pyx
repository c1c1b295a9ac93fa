"""What the fluxes carry through a wall, beyond what it allows; conservation.pyx takes that back.

The flux through the true wall is that through a face of the staircase, plus those through its
ribbons. It may carry no mass, and no energy but the wall's work and its heat.
"""

from libc.math cimport INFINITY, NAN, isnan, sqrt

from cyibm.kernels.core.arrays cimport new_array, new_zeros, rows_of, unset
from cyibm.kernels.core.gas_law cimport rarefied_viscosity, viscosity_at
from cyibm.kernels.core.loops cimport Task, for_each
from cyibm.kernels.core.primitive cimport (
    Primitive,
    read_gas,
    read_parcel,
    view_of,
)
from cyibm.kernels.core.vector cimport along, length, load, vector
from cyibm.kernels.wall.wall_faces cimport WallFace
from cyibm.kernels.wall.wall_motions cimport WallMotion

from cyibm.kernels.core.records import CARRIED, EXCESS

cdef double MOST_FORCE = 6  # per area, over the cell's energy per volume; above any piston's


cdef inline Carried convected(Parcel gas, Vector area, double gamma) noexcept nogil:
    """F . area, with the F of Eq. (25)."""
    cdef Carried held = content(gas)
    cdef double volume = dot(gas.velocity, area), pressure = (gamma - 1) * gas.internal
    return Carried(
        held.mass * volume, moved(scaled(held.momentum, volume), area, pressure),
        (held.energy + pressure) * volume, 0,
    )


cdef class WallExcess:
    """The flow kernel writes `fluxes`: what enters each face's cell, per area, in its units."""

    def __init__(self, WallMotions motions, physics):
        cdef Staircase stairs = motions.stairs
        self.stairs, self.motions, self.memory = stairs, motions, []
        self.block = motions.scene.block
        self.fluxes = new_zeros(CARRIED, stairs.face_count)
        self.excess = new_array(EXCESS, stairs.face_count)
        self.flux = <Carried*>rows_of(self.fluxes, sizeof(Carried))
        self.face_excess = <Excess*>rows_of(self.excess, sizeof(Excess))
        self.across = <Carried*>unset(self.memory, stairs.ribbon_count, sizeof(Carried))
        self.gamma, self.sutherland = physics["gamma"], physics["sutherland"]
        self.viscosity, self.per_thinnest = physics["viscosity"], 1 / physics["thinnest"]
        self.conduction = self.gamma / ((self.gamma - 1) * physics["prandtl"])  # k / mu

    def forget_fluxes(self):
        """The flow kernel skips uniform gas, and leaves these marks in place."""
        cdef Py_ssize_t n
        for n in range(self.stairs.face_count):
            self.flux[n].mass = NAN

    def find_excess(self, source, int threads):
        """From the fluxes of a stage that started from `source`."""
        self.source = view_of(source, self.block, self.gamma)
        for_each(<Task>self.find_ribbon_flux, <void*>self, self.stairs.ribbon_count, threads)
        for_each(<Task>self.find_face_excess, <void*>self, self.stairs.face_count, threads)

    cdef void find_ribbon_flux(self, Py_ssize_t n) noexcept nogil:
        self.across[n] = self.ribbon_flux(&self.source, self.stairs.ribbon + n)

    cdef void find_face_excess(self, Py_ssize_t n) noexcept nogil:
        self.face_excess[n] = self.excess_of(&self.source, n)

    cdef Carried ribbon_flux(self, const StateView* state, const Ribbon* ribbon) noexcept nogil:
        cdef Vector area = load(ribbon.area)
        cdef Carried[4] parts
        cdef int n
        if ribbon.is_closed:
            return Carried(0, scaled(area, read_gas(state, ribbon.nodes[0]).pressure), 0, 0)
        for n in range(4):
            if ribbon.weights[n] == 0:
                parts[n] = Carried(0, vector(0, 0, 0), 0, 0)
            else:
                parts[n] = convected(
                    read_parcel(state, ribbon.nodes[n]), scaled(area, ribbon.weights[n]), self.gamma
                )
        # Opposite nodes are summed first, so that mirror-image ribbons round alike.
        cdef Carried flux = added(added(parts[0], parts[2], 1), added(parts[1], parts[3], 1), 1)
        if self.viscosity > 0:
            flux.diffused = self.conducted(state, ribbon)
            flux.energy += flux.diffused
        return flux

    cdef double conducted(self, const StateView* state, const Ribbon* ribbon) noexcept nogil:
        """The heat through a ribbon."""
        cdef double[4] temperatures, slopes
        cdef double density = INFINITY
        cdef Primitive gas
        cdef int n
        for n in range(4):
            temperatures[n], slopes[n] = 0, 0
            if ribbon.weights[n] != 0 or ribbon.slopes[n] != 0:
                gas = read_gas(state, ribbon.nodes[n])
                density = min(density, gas.pressure / gas.temperature)
                temperatures[n] = ribbon.weights[n] * gas.temperature
                slopes[n] = ribbon.slopes[n] * gas.temperature
        cdef double temperature = (temperatures[0] + temperatures[2]) + (
            temperatures[1] + temperatures[3]
        )
        cdef double viscosity = viscosity_at(temperature, self.viscosity, self.sutherland)
        viscosity = rarefied_viscosity(
            viscosity, density, sqrt(self.gamma * temperature), self.per_thinnest
        )
        return -self.conduction * viscosity * ((slopes[0] + slopes[2]) + (slopes[1] + slopes[3]))

    cdef Excess excess_of(self, const StateView* state, Py_ssize_t n) noexcept nogil:
        """What the flux through a face's piece of the true wall carries, beyond what is allowed.

        A moving wall sweeps the gas beside it over the staircase, and its force does work.
        """
        cdef const WallFace* face = self.stairs.face + n
        cdef const WallMotion* wall = self.motions.face + n
        cdef Parcel gas = read_parcel(state, face.node)
        cdef Carried flux = Carried(0, vector(0, 0, 0), 0, 0)
        cdef int item, rim
        for item in range(self.stairs.rims.start[n], self.stairs.rims.start[n + 1]):
            rim = self.stairs.rims.items[item]
            flux = added(flux, self.across[rim >> 1], 1 - 2 * (rim & 1))
        if isnan(self.flux[n].mass):
            self.flux[n] = convected(
                gas, along(face.direction // 2, 1 - 2 * (face.direction % 2)), self.gamma
            )
        flux = added(flux, self.flux[n], face.size)

        cdef double energy = -flux.diffused if wall.conducts else 0
        cdef Vector frame = self.motions.frame[self.stairs.cell_of[n]]
        cdef Vector relative = minus(wall.working, frame)
        if wall.pushed == 0 and dot(frame, frame) + dot(relative, relative) == 0:
            return Excess(flux.mass, flux.energy + energy)
        flux = added(flux, content(gas), -wall.pushed)
        cdef Vector force = moved(flux.momentum, frame, -flux.mass)
        energy += flux.energy - dot(frame, moved(force, frame, 0.5 * flux.mass))
        # In a pocket, ghosts may hold the pressure of the gas outside, which does no work here.
        cdef double most = MOST_FORCE * energy_in_frame(gas, frame) * face.size
        if dot(force, force) > most * most:
            force = scaled(force, most / length(force))
        return Excess(flux.mass, energy - dot(relative, force))
