"""What the fluxes carry through a wall, beyond what it allows; conservation.pyx takes that back.

The flux through the true wall is that through a face of the staircase, plus those through its
ribbons. It may carry no mass, and no energy but the wall's work and its heat.
"""

import numpy as np

from cython.parallel cimport prange
from libc.math cimport INFINITY, NAN, isnan, sqrt

from cyibm.kernels.core.primitive cimport rarefied_viscosity, read_gas, view_of
from cyibm.kernels.core.vector cimport along, length, store, vector
from cyibm.kernels.wall.wall_faces cimport end_of_cell

from cyibm.kernels.core.records import CARRIED, EXCESS, as_floats

cdef double MOST_FORCE = 6  # per area, over the cell's energy per volume; above any piston's


cdef inline Carried convected(Primitive gas, Vector area, double gamma) noexcept nogil:
    """F . area, with the F of Eq. (25)."""
    cdef Carried held = content(gas, gamma)
    cdef double volume = dot(gas.velocity, area)
    return Carried(
        held.mass * volume, moved(scaled(held.momentum, volume), area, gas.pressure),
        (held.energy + gas.pressure) * volume, 0,
    )


cdef class WallExcess:
    """The flow kernel writes `fluxes`: what enters each face's cell, per area, in its units."""

    def __init__(self, faces, ribbons, motions, physics):
        """`motions` is an array of `WALL_MOTION`."""
        cdef Py_ssize_t n, end, first = 0, count = len(faces)
        cdef Vector frame
        self.faces, self.ribbons, self.motions = faces, ribbons, as_floats(motions)
        self.fluxes, self.excess = np.zeros(count, CARRIED), np.zeros(count, EXCESS)
        self.flux_rows, self.excess_rows = as_floats(self.fluxes), as_floats(self.excess)
        self.ribbon_rows, self.through_rows = np.empty((len(ribbons) + 1, 6)), np.empty((count, 6))
        self.gamma, self.sutherland = physics["gamma"], physics["sutherland"]
        self.viscosity, self.per_thinnest = physics["viscosity"], 1 / physics["thinnest"]
        self.conduction = self.gamma / ((self.gamma - 1) * physics["prandtl"])  # k / mu
        self.frames = np.empty((count, 3))
        while first < count:
            end, frame = end_of_cell(&self.faces[0], count, first), vector(0, 0, 0)
            for n in range(first, end):
                frame = moved(frame, motion_at(self, n).working, 1.0 / (end - first))
            for n in range(first, end):
                store(frame, &self.frames[n, 0])
            first = end

    def forget_fluxes(self):
        """The flow kernel skips uniform gas, and leaves these marks in place."""
        self.flux_rows[:, 0] = NAN

    def find_excess(self, source, int threads):
        """From the fluxes of a stage that started from `source`."""
        cdef StateView state = view_of(source, self.gamma)
        cdef Carried* fluxes = <Carried*>&self.flux_rows[0, 0]
        cdef Carried* through = <Carried*>&self.through_rows[0, 0]
        cdef Carried* across = <Carried*>&self.ribbon_rows[0, 0]
        cdef const WallFace* face
        cdef const Ribbon* ribbon
        cdef Carried flux, nothing = Carried(0, vector(0, 0, 0), 0, 0)
        cdef Py_ssize_t n
        threads = threads_for(self, threads)
        with nogil:
            for n in prange(self.ribbons.shape[0], schedule="static", num_threads=threads):
                across[n] = self.ribbon_flux(&state, &self.ribbons[n])
            for n in range(self.faces.shape[0]):
                through[n] = nothing
            for n in range(self.ribbons.shape[0]):
                ribbon, flux = &self.ribbons[n], across[n]
                through[ribbon.first] = added(through[ribbon.first], flux, 1)
                if ribbon.second >= 0:
                    through[ribbon.second] = added(through[ribbon.second], flux, -1)
            for n in prange(self.faces.shape[0], schedule="static", num_threads=threads):
                face = &self.faces[n]
                if isnan(fluxes[n].mass):
                    fluxes[n] = convected(
                        read_gas(&state, face.node),
                        along(face.direction // 2, 1 - 2 * (face.direction % 2)), self.gamma,
                    )
                flux = added(through[n], fluxes[n], face.size)
                (<Excess*>&self.excess_rows[n, 0])[0] = self.excess_of(&state, n, flux)

    cdef Carried ribbon_flux(self, const StateView* state, const Ribbon* ribbon) noexcept nogil:
        cdef Carried[4] parts
        cdef Carried nothing = Carried(0, vector(0, 0, 0), 0, 0)
        cdef Primitive gas, own = read_gas(state, ribbon.nodes[0])
        cdef double[4] temperatures, slopes
        cdef double viscosity = self.viscosity, density = INFINITY
        cdef int n
        if ribbon.is_closed:
            return Carried(0, scaled(load(ribbon.area), own.pressure), 0, 0)
        for n in range(4):
            parts[n], temperatures[n], slopes[n] = nothing, 0, 0
            if ribbon.weights[n] != 0 or ribbon.slopes[n] != 0:
                gas = read_gas(state, ribbon.nodes[n])
                parts[n] = added(
                    nothing, convected(gas, load(ribbon.area), self.gamma), ribbon.weights[n]
                )
                density = min(density, gas.pressure / gas.temperature)
                temperatures[n] = ribbon.weights[n] * gas.temperature
                slopes[n] = ribbon.slopes[n] * gas.temperature
        # Opposite nodes are summed first, so that mirror-image ribbons round alike.
        cdef Carried flux = added(added(parts[0], parts[2], 1), added(parts[1], parts[3], 1), 1)
        cdef double temperature = (temperatures[0] + temperatures[2]) + (
            temperatures[1] + temperatures[3]
        )
        if self.sutherland > 0:
            viscosity *= temperature * sqrt(temperature) / (temperature + self.sutherland)
        viscosity = rarefied_viscosity(
            viscosity, density, sqrt(self.gamma * temperature), self.per_thinnest
        )
        flux.diffused = (slopes[0] + slopes[2]) + (slopes[1] + slopes[3])
        flux.diffused *= -self.conduction * viscosity
        flux.energy += flux.diffused
        return flux

    cdef Excess excess_of(self, const StateView* state, Py_ssize_t n, Carried flux) noexcept nogil:
        """What a flux through the true wall carries, beyond what is allowed.

        A moving wall sweeps the gas beside it over the staircase, and its force does work.
        """
        cdef const WallMotion* wall = motion_at(self, n)
        cdef double swept = swept_by(self, n)
        cdef double energy = -wall.conducts * flux.diffused
        cdef Vector frame = load(&self.frames[n, 0]), relative = minus(wall.working, frame)
        if swept == 0 and dot(frame, frame) + dot(relative, relative) == 0:
            return Excess(flux.mass, flux.energy + energy)
        cdef Primitive gas = read_gas(state, self.faces[n].node)
        flux = added(flux, content(gas, self.gamma), -swept)
        cdef Vector force = moved(flux.momentum, frame, -flux.mass)
        energy += flux.energy - dot(frame, moved(force, frame, 0.5 * flux.mass))
        # In a pocket, ghosts may hold the pressure of the gas outside, which does no work here.
        cdef double most = MOST_FORCE * energy_in_frame(gas, frame, self.gamma)
        most = most * self.faces[n].size + 1e-300
        return Excess(flux.mass, energy - dot(relative, force) * most / max(length(force), most))
