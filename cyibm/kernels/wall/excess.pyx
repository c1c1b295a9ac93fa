"""What the fluxes carry through a wall, beyond what it allows; conservation.pyx takes that back.

The flux through the true wall is that through a face of the staircase, plus those through its
ribbons. It may carry no mass, and no energy but the wall's work and its heat.
"""

import numpy as np

from cython.parallel cimport prange
from libc.math cimport INFINITY, NAN, isnan

from cyibm.kernels.core.gas_law cimport (
    conductivity_of,
    pressure_of,
    rarefied_viscosity,
    sound_speed_at,
    viscosity_at,
)
from cyibm.kernels.core.state cimport Primitive, added, content, convected, read_gas, read_parcel
from cyibm.kernels.core.team cimport team_for
from cyibm.kernels.core.vector cimport along, length, row_at, scaled, vector
from cyibm.kernels.wall.wall_faces cimport EDGES, WallFace
from cyibm.kernels.wall.wall_motions cimport WallMotion

from cyibm.kernels.core.layout import Layout
from cyibm.kernels.core.state import CARRIED_ROW

cdef Excess _excess
EXCESS = Layout(<Excess[:1]>&_excess)


cdef class WallExcess:
    """All is in the flow kernel's units."""

    def __init__(self, WallMotions motions, Physics physics):
        cdef Py_ssize_t faces = motions.faces.shape[0], ribbons = motions.stairs.ribbons.shape[0]
        self.stairs, self.motions, self.physics = motions.stairs, motions, physics
        self.flux, self.face_excess = CARRIED_ROW.empty(faces, 2), EXCESS.empty(faces)
        self.across, self.heat_across = CARRIED_ROW.empty(ribbons), np.zeros(ribbons)
        self.given, self.heat = CARRIED_ROW.empty(faces), np.zeros(faces)

    def new_fluxes(self):
        """Where the flow kernel is to write a stage's. In uniform gas it leaves the NaN."""
        cdef Py_ssize_t n
        for n in range(self.flux.shape[0]):
            self.flux[n, 0].mass = NAN
        return self.flux.base

    def find_excess(self, source, int threads):
        """Of each face, from the fluxes of a stage that started from `source`."""
        cdef FlowState state = FlowState(source, self.stairs.block, self.physics.gamma)
        cdef Py_ssize_t n
        threads = team_for(self.flux.shape[0], threads)
        for n in prange(self.across.shape[0], nogil=True, num_threads=threads):
            self.find_ribbon_flux(state, n)
        for n in prange(self.flux.shape[0], nogil=True, num_threads=threads):
            self.find_face_excess(state, n)
        return self.face_excess.base

    cdef void find_ribbon_flux(self, FlowState state, Py_ssize_t n) noexcept nogil:
        cdef const Ribbon* ribbon = &self.stairs.ribbons[n]
        cdef Carried[4] parts
        cdef int m
        if ribbon.closed_across >= 0:
            self.across[n] = Carried(
                0, scaled(ribbon.area, read_gas(state, ribbon.nodes[0]).pressure), 0
            )
            return
        for m in range(4):
            parts[m] = nothing()
            if ribbon.weights[m] != 0:
                parts[m] = convected(
                    read_parcel(state, ribbon.nodes[m]), scaled(ribbon.area, ribbon.weights[m]),
                    state.gamma,
                )
        self.across[n] = paired_sum(parts[0], parts[2], parts[1], parts[3])
        if self.physics.viscosity > 0:
            self.heat_across[n] = self.conducted(state, ribbon)
            self.across[n].energy += self.heat_across[n]

    cdef double conducted(self, FlowState state, const Ribbon* ribbon) noexcept nogil:
        """The heat through a ribbon."""
        cdef double[4] values, slopes
        cdef double density = INFINITY
        cdef Primitive gas
        cdef int n
        for n in range(4):
            values[n], slopes[n] = 0, 0
            if ribbon.weights[n] != 0 or ribbon.slopes[n] != 0:
                gas = read_gas(state, ribbon.nodes[n])
                density = min(density, gas.pressure / gas.temperature)
                values[n] = ribbon.weights[n] * gas.temperature
                slopes[n] = ribbon.slopes[n] * gas.temperature
        cdef double temperature = (values[0] + values[2]) + (values[1] + values[3])
        cdef double viscosity = rarefied_viscosity(
            viscosity_at(temperature, &self.physics), density,
            sound_speed_at(temperature, state.gamma), 1 / self.physics.thinnest,
        )
        cdef double slope = (slopes[0] + slopes[2]) + (slopes[1] + slopes[3])
        return -conductivity_of(viscosity, &self.physics) * slope

    cdef inline Carried wall_flux(self, Py_ssize_t n, Parcel gas) noexcept nogil:
        """Through a face's piece of the true wall."""
        cdef const WallFace* face = &self.stairs.faces[n]
        cdef Carried[EDGES] parts
        cdef Vector inward
        cdef int edge, ribbon
        for edge in range(EDGES):
            parts[edge], ribbon = nothing(), face.ribbons[edge]
            if ribbon >= 0:
                parts[edge] = added(nothing(), self.across[ribbon], self.stairs.sign_of(ribbon, n))
        if isnan(self.flux[n, 0].mass):
            inward = along(face.direction // 2, 1 - 2 * (face.direction % 2))
            self.flux[n, 0], self.flux[n, 1] = convected(gas, inward, self.physics.gamma), nothing()
        return added(paired_sum(parts[0], parts[1], parts[2], parts[3]), self.flux[n, 0], face.size)

    cdef inline double passed_heat(self, Py_ssize_t n) noexcept nogil:
        """The viscous flux of energy through a piece of wall, in the wall's frame."""
        cdef const WallFace* face = &self.stairs.faces[n]
        cdef Carried viscous = self.flux[n, 1]
        cdef double[EDGES] parts
        cdef int edge, ribbon
        for edge in range(EDGES):
            parts[edge], ribbon = 0, face.ribbons[edge]
            if ribbon >= 0:
                parts[edge] = self.heat_across[ribbon] * self.stairs.sign_of(ribbon, n)
        cdef double work = dot(self.motions.faces[n].working, viscous.momentum)
        return face.size * (viscous.energy - work) + ((parts[0] + parts[1]) + (parts[2] + parts[3]))

    cdef inline double given_heat(self, Py_ssize_t n, Parcel gas) noexcept nogil:
        """-k dT/dn over a piece of wall that gives the gradient, with the wall's own k."""
        cdef const WallFace* face = &self.stairs.faces[n]
        cdef double gradient = self.motions.faces[n].gradient
        if gradient == 0:
            return 0
        cdef Vector node = self.stairs.block.place(self.stairs.block.index(face.node))
        cdef double area = length(face.area)
        cdef double height = dot(minus(node, face.point), face.area) / (area + 1e-300)
        cdef double beside = pressure_of(gas.internal, self.physics.gamma) / gas.density
        cdef double temperature = beside - gradient * height / self.stairs.block.finest
        cdef double viscosity = rarefied_viscosity(
            viscosity_at(max(temperature, beside / 2), &self.physics), gas.density,
            sound_speed_at(beside, self.physics.gamma), 1 / self.physics.thinnest,
        )
        return -conductivity_of(viscosity, &self.physics) * gradient * area

    cdef void find_face_excess(self, FlowState state, Py_ssize_t n) noexcept nogil:
        """A moving wall sweeps the gas beside it over the staircase, and its force does work."""
        cdef const WallMotion* wall = &self.motions.faces[n]
        cdef Parcel gas = read_parcel(state, self.stairs.faces[n].node)
        self.given[n] = self.wall_flux(n, gas)
        if self.physics.viscosity > 0:
            self.heat[n] = self.passed_heat(n) if isnan(wall.gradient) else self.given_heat(n, gas)
        cdef Carried flux = added(self.given[n], content(gas), -wall.pushed)
        cdef Vector frame = row_at(self.motions.frames, self.stairs.cell_of[n])
        cdef Vector force = moved(flux.momentum, frame, -flux.mass)
        cdef double energy = flux.energy - dot(frame, moved(force, frame, 0.5 * flux.mass))
        cdef double work = dot(minus(wall.working, frame), force)
        self.face_excess[n] = Excess(flux.mass, energy - work - self.heat[n])


cdef inline Carried nothing() noexcept nogil:
    return Carried(0, vector(0, 0, 0), 0)


cdef inline Carried paired_sum(Carried a, Carried b, Carried c, Carried d) noexcept nogil:
    """(a + b) + (c + d). With opposite parts paired, mirror images round alike."""
    return added(added(a, b, 1), added(c, d, 1), 1)
