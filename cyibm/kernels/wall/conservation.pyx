"""Making the wall conserve mass and energy.

Ghost values give accurate fluxes, but nothing makes those carry only what a wall may: no mass, and
no energy but its work and its heat. So after each stage, for each face of the staircase:

1. Find the flux through the true wall: that through the face, plus those through its ribbons.
2. Take off what the wall allows. The rest is the *excess*, a truncation error in smooth flow.
3. Spread the excess over the neighbouring faces, and take it back out of their cells.

Each ribbon's flux leaves one face and enters the next, so they all cancel round a body, and the
sum over the gas nodes changes by just what the wall allows.
"""

import numpy as np

cimport cython
from cython.parallel cimport prange
from libc.math cimport INFINITY, NAN, isnan, sqrt

from cyibm.kernels.core.primitive cimport (
    Primitive,
    StateView,
    rarefied_viscosity,
    read_density,
    read_gas,
    view_of,
    write_gas,
)
from cyibm.kernels.core.vector cimport (
    Vector,
    along,
    dot,
    length,
    load,
    minus,
    moved,
    plus,
    scaled,
    store,
    vector,
)
from cyibm.kernels.wall.wall_faces cimport Ribbon, WallFace, end_of_cell
from cyibm.kernels.wall.wall_motions cimport WallMotion

from cyibm.kernels.core.records import CARRIED, EXCESS, as_floats

cdef int SPREADING_PASSES = 2
cdef double LEAST_KEPT = 0.5  # of the mass or energy that a cell has before or after a stage
cdef double MOST_HEATED = 2  # times the energy per mass of the gas around a cell
cdef int MOST_OVERDRAFT_PASSES = 200  # after which the rest is written off
cdef int FEWEST_SHARED = 500  # faces; fewer are not worth a second thread
cdef double MOST_FORCE = 6  # per area, over the cell's energy per volume; above any piston's

cdef struct Carried:  # the conserved quantities, or a flux of them
    double mass
    Vector momentum
    double energy
    double diffused  # the part of the energy that viscosity and conduction carry

cdef struct Excess:
    double mass, energy  # the energy is that in the wall's frame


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


cdef inline Carried convected(Primitive gas, Vector area, double gamma) noexcept nogil:
    """F . area, with the F of Eq. (25)."""
    cdef Carried held = content(gas, gamma)
    cdef double volume = dot(gas.velocity, area)
    return Carried(
        held.mass * volume, moved(scaled(held.momentum, volume), area, gas.pressure),
        (held.energy + gas.pressure) * volume, 0,
    )


cdef inline double energy_in_frame(Primitive gas, Vector velocity, double gamma) noexcept nogil:
    gas.velocity = minus(gas.velocity, velocity)
    return content(gas, gamma).energy


@cython.final
cdef class WallBalance:
    """The account of what crosses some wall faces. All is in the flow kernel's units.

    The flow kernel writes `fluxes`: what enters each face's cell, per area. `kept` is the rate
    at which the gas kept that in the latest stage, and `gained` its sum over time. `swept_mass`
    sums the mass that moving walls were allowed to push in.
    """

    cdef readonly object fluxes, excess, kept, gained, swept_mass
    cdef double[::1] swept_rows
    cdef const WallFace[::1] faces
    cdef const Ribbon[::1] ribbons
    cdef double[:, ::1] motions, flux_rows, excess_rows, kept_rows, gained_rows, through_rows
    cdef double[:, ::1] ribbon_rows  # the flux through each ribbon
    cdef double[:, ::1] moves  # of the excess, in one pass
    cdef double[:, ::1] frames  # the mean velocity of a cell's walls
    cdef double[:, ::1] held, spare  # a cell's mass and energy, and the most excess that it can pay
    cdef double[::1] hottest  # the most energy per mass that a cell may be left with
    cdef Py_ssize_t[::1] lead  # the first face of the same cell, which keeps its account
    cdef Py_ssize_t[:, ::1] links  # the leads of two cells that a ribbon joins
    cdef Py_ssize_t[::1] degree  # a lead's count of links
    cdef double gamma, viscosity, sutherland, per_thinnest, conduction

    def __init__(self, faces, ribbons, motions, physics):
        """`motions` is an array of `WALL_MOTION`."""
        self.faces, self.ribbons, self.motions = faces, ribbons, as_floats(motions)
        self.fluxes, self.gained = np.zeros(len(faces), CARRIED), np.zeros(len(faces), CARRIED)
        self.kept, self.excess = np.zeros(len(faces), CARRIED), np.zeros(len(faces), EXCESS)
        self.kept_rows = as_floats(self.kept)
        self.swept_rows = self.swept_mass = np.zeros(len(faces))
        self.flux_rows, self.gained_rows = as_floats(self.fluxes), as_floats(self.gained)
        self.excess_rows, self.through_rows = as_floats(self.excess), np.empty((len(faces), 6))
        self.held, self.moves = np.empty((len(faces), 2)), np.zeros((len(faces), 2))
        self.spare, self.hottest = np.empty((len(faces), 2)), np.empty(len(faces))
        self.ribbon_rows = np.empty((len(ribbons) + 1, 6))
        self.link_cells()
        self.gamma, self.sutherland = physics["gamma"], physics["sutherland"]
        self.viscosity, self.per_thinnest = physics["viscosity"], 1 / physics["thinnest"]
        self.conduction = self.gamma / ((self.gamma - 1) * physics["prandtl"])  # k / mu

    cdef link_cells(self):
        """Excess is kept by cell, and passes between the cells that ribbons join."""
        cdef Py_ssize_t n, end, first = 0, linked = 0, count = self.faces.shape[0]
        cdef Vector frame
        self.lead, self.degree = np.empty(count, np.intp), np.zeros(count, np.intp)
        self.frames, self.links = np.empty((count, 3)), np.empty((len(self.ribbons), 2), np.intp)
        while first < count:
            end, frame = end_of_cell(&self.faces[0], count, first), vector(0, 0, 0)
            for n in range(first, end):
                frame = moved(frame, self.motion(n).working, 1.0 / (end - first))
            for n in range(first, end):
                self.lead[n] = first
                store(frame, &self.frames[n, 0])
            first = end
        for n in range(self.ribbons.shape[0]):
            first, end = self.lead[self.ribbons[n].first], self.ribbons[n].second
            self.degree[first] += self.ribbons[n].is_closed != 0  # a link to its mirror image
            if end >= 0 and self.lead[end] != first:
                self.links[linked, 0], self.links[linked, 1] = first, self.lead[end]
                self.degree[first] += 1
                self.degree[self.lead[end]] += 1
                linked += 1
        self.links = self.links[:linked]
        for n in range(count):
            self.degree[n] = max(self.degree[n], 2)

    cdef inline const WallMotion* motion(self, Py_ssize_t n) noexcept nogil:
        return <const WallMotion*>&self.motions[n, 0]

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
        if self.faces.shape[0] < FEWEST_SHARED:
            threads = 1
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

    cdef inline double swept(self, Py_ssize_t n) noexcept nogil:
        """The volume that a face's piece of wall sweeps, in cells per unit time."""
        return dot(self.motion(n).solid, load(self.faces[n].area))

    cdef Excess excess_of(self, const StateView* state, Py_ssize_t n, Carried flux) noexcept nogil:
        """What a flux through the true wall carries, beyond what is allowed.

        A moving wall sweeps the gas beside it over the staircase, and its force does work.
        """
        cdef const WallMotion* wall = self.motion(n)
        cdef double swept = self.swept(n)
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

    def hand_back(
        self, source, target, const unsigned char[::1] owned, const double[::1] steps, double share
    ):
        """Take the excess, times each face's step, out of the `owned` cells of `target`.

        `share` is the stage's part of the whole time step, for `gained`. Returns the number of
        cells that held too little for that.
        """
        cdef StateView before = view_of(source, self.gamma), after = view_of(target, self.gamma)
        cdef Py_ssize_t n, part, unpaid = 0
        cdef const Carried* fluxes = <Carried*>&self.flux_rows[0, 0]
        cdef Carried* gained = <Carried*>&self.gained_rows[0, 0]
        cdef Carried kept, nothing = Carried(0, vector(0, 0, 0), 0, 0)
        cdef double least, density
        cdef int _lap
        with nogil:
            self.weigh_cells(&before)
            for n in range(self.faces.shape[0]):
                density = read_density(&before, self.faces[n].node)
                self.swept_rows[n] += share * self.swept(n) * density
                if self.lead[n] != n:
                    self.excess_rows[self.lead[n], 0] += self.excess_rows[n, 0]
                    self.excess_rows[self.lead[n], 1] += self.excess_rows[n, 1]
                    self.excess_rows[n, 0] = self.excess_rows[n, 1] = 0
            for _lap in range(SPREADING_PASSES):
                self.spread()
            self.find_hottest()
            self.spare[...] = self.held
            self.weigh_cells(&after)
            for n in range(self.faces.shape[0]):
                self.hottest[n] = max(self.hottest[n], self.held[n, 1] / self.held[n, 0])
                for part in range(2):
                    least = LEAST_KEPT * min(self.spare[n, part], self.held[n, part])
                    self.spare[n, part] = (self.held[n, part] - least) / steps[n]
            for _lap in range(MOST_OVERDRAFT_PASSES):
                if not self.pass_on_overdrafts(&owned[0], &steps[0]):
                    break
            for n in range(self.faces.shape[0]):
                if owned[n]:
                    unpaid += self.is_overdrawn(n, steps[n])
                    kept = added(nothing, fluxes[n], self.faces[n].size)
                    kept = added(
                        kept, self.take_out(&after, n, steps[n]), -self.faces[n].volume / steps[n]
                    )
                    (<Carried*>&self.kept_rows[n, 0])[0] = kept
                    gained[n] = added(gained[n], kept, share)
        return unpaid

    cdef inline bint is_overdrawn(self, Py_ssize_t n, double step) noexcept nogil:
        return (
            self.excess_rows[n, 0] > self.spare[n, 0] or self.excess_rows[n, 1] > self.spare[n, 1]
            or self.overheating(n, step) > 1e-9 * self.held[n, 1] / step
        )

    cdef inline double overheating(self, Py_ssize_t n, double step) noexcept nogil:
        """How much more energy must go with the excess, for the cell not to pass `hottest`."""
        cdef double mass = self.held[n, 0] / step - min(self.excess_rows[n, 0], self.spare[n, 0])
        return self.held[n, 1] / step - self.excess_rows[n, 1] - self.hottest[n] * mass

    cdef void find_hottest(self) noexcept nogil:
        """Thin gas that gave up mass and kept its energy would heat without bound."""
        cdef Py_ssize_t n, part, end
        self.spare[...] = self.held  # and then that of the linked cells too
        for n in range(self.links.shape[0]):
            for end in range(2):
                for part in range(2):
                    self.spare[self.links[n, end], part] += self.held[self.links[n, 1 - end], part]
        for n in range(self.faces.shape[0]):
            self.hottest[n] = max(
                MOST_HEATED * self.spare[n, 1] / self.spare[n, 0], self.held[n, 1] / self.held[n, 0]
            )

    cdef void weigh_cells(self, const StateView* state) noexcept nogil:
        """Note each cell's mass, and its energy in the wall's frame."""
        cdef Py_ssize_t n
        for n in range(self.faces.shape[0]):
            self.held[n, 0] = self.faces[n].volume * read_density(state, self.faces[n].node)
            self.held[n, 1] = self.faces[n].volume * energy_in_frame(
                read_gas(state, self.faces[n].node), load(&self.frames[n, 0]), self.gamma
            )

    cdef void spread(self) noexcept nogil:
        """One pass of diffusion along the wall, towards shares in proportion to what cells hold."""
        cdef double given, own, other
        cdef Py_ssize_t n, a, b, part
        for n in range(self.links.shape[0]):
            a, b = self.links[n, 0], self.links[n, 1]
            for part in range(2):
                own, other = self.held[a, part], self.held[b, part]
                given = self.excess_rows[a, part] * other - self.excess_rows[b, part] * own
                given /= (own + other) * max(self.degree[a], self.degree[b])
                self.moves[a, part] -= given
                self.moves[b, part] += given
        self.apply_moves()

    cdef bint pass_on_overdrafts(
        self, const unsigned char* owned, const double* steps
    ) noexcept nogil:
        """Near a vacuum, cells pass on what they cannot pay or hold. Returns whether any had to."""
        cdef Py_ssize_t n, a, b, part, end
        cdef bint any_overdrawn = False
        cdef double over
        for n in range(self.faces.shape[0]):
            if owned[n] and self.is_overdrawn(n, steps[n]):
                any_overdrawn = True
        if not any_overdrawn:
            return False
        for n in range(self.links.shape[0]):
            for end in range(2):
                a, b = self.links[n, end], self.links[n, 1 - end]
                for part in range(2 * (owned[a] and owned[b])):
                    over = self.excess_rows[a, part] - self.spare[a, part]
                    if over > 0:  # a little more goes too, so that the passes end
                        over += 0.1 * self.spare[a, part]
                    elif part == 1 and self.overheating(a, steps[a]) > 0:
                        over = -self.overheating(a, steps[a]) - 0.1 * self.spare[a, part]
                    else:
                        continue
                    self.moves[a, part] -= over / self.degree[a]
                    self.moves[b, part] += over / self.degree[a]
        self.apply_moves()
        return True

    cdef void apply_moves(self) noexcept nogil:
        cdef Py_ssize_t n, part
        for n in range(self.faces.shape[0]):
            for part in range(2):
                self.excess_rows[n, part] += self.moves[n, part]
                self.moves[n, part] = 0

    cdef Carried take_out(self, const StateView* state, Py_ssize_t n, double step) noexcept nogil:
        """Returns what the cell lost, per volume.

        It keeps its Mach number relative to the wall, so its pressure stays positive.
        """
        cdef const WallFace* face = &self.faces[n]
        cdef double mass = step * min(self.excess_rows[n, 0], self.spare[n, 0])
        cdef double energy = step * min(self.excess_rows[n, 1], self.spare[n, 1])
        cdef double mass_kept = 1 - mass / self.held[n, 0]
        cdef double energy_kept = min(
            1 - energy / self.held[n, 1],
            max(self.hottest[n] * self.held[n, 0] / self.held[n, 1], 1) * mass_kept,
        )
        if mass_kept == 1 and energy_kept == 1:
            return Carried(0, vector(0, 0, 0), 0, 0)
        cdef Vector wall = load(&self.frames[n, 0])
        cdef Primitive gas = read_gas(state, face.node)
        cdef Carried old = content(gas, self.gamma)
        gas.velocity = plus(wall, scaled(minus(gas.velocity, wall), sqrt(energy_kept / mass_kept)))
        gas.pressure *= energy_kept
        gas.temperature *= energy_kept / mass_kept
        write_gas(state, face.node, gas)
        return added(old, content(gas, self.gamma), -1)
