"""What the gas does at each surface element, from the fits of sampling.pyx."""

import numpy as np

cimport cython
from cython.parallel cimport prange
from libc.math cimport NAN

from cyibm.kernels.core.block cimport GridBlock, first_from
from cyibm.kernels.core.gas_law cimport Physics, conductivity_of, viscosity_at
from cyibm.kernels.core.state cimport FlowState, Primitive, accumulate
from cyibm.kernels.core.team cimport team_for
from cyibm.kernels.core.vector cimport (
    Matrix,
    Vector,
    dot,
    minus,
    moved,
    plus,
    plus_outer,
    row_at,
    scaled,
    subrow_at,
    tangential,
    transformed,
    transposed,
    vector,
    zero_matrix,
)
from cyibm.kernels.geometry.scene cimport Scene
from cyibm.kernels.wall.conditions cimport WallTable
from cyibm.kernels.wall.sampling cimport SlopeFits, ValueFits
from cyibm.kernels.wall.staircase cimport Staircase
from cyibm.kernels.wall.stencils cimport NearGas
from cyibm.kernels.wall.three_step cimport WallCondition, predict

from cyibm.kernels.core.records import SURFACE_READING, for_kernels

cdef double HEAT_RADIUS = 2  # in cells

cdef struct Slopes:  # per finest spacing
    Matrix velocity  # row a is the derivative along the axis a
    Vector temperature

cdef struct Reading:
    Primitive gas
    Vector traction
    double heat_flux


@cython.final
cdef class SurfaceGauge:
    """Reads the gas of a block on some `Wetted` elements of a scene, in the user's units.

    Pressure is a linear fit to the nearest gas nodes; gradients need a wider, quadratic one. If it
    `is_forced`, that goes through a no-slip wall's velocity, or the shear would jump wherever the
    wall passes a row of nodes.
    """

    cdef Scene scene
    cdef WallTable conditions
    cdef Physics physics
    cdef const int[::1] placements
    cdef const double[:, :] points, normals
    cdef NearGas near, wider
    cdef SlopeFits fits
    cdef bint is_forced
    cdef double speed, pressure, temperature  # the `Scales`

    def __init__(
        self, Scene scene, GridBlock block, kind, wetted, WallTable conditions, Physics physics,
        scales, bint is_forced, int threads,
    ):
        self.scene, self.conditions, self.physics = scene, conditions, physics
        self.points, self.normals = wetted.points, wetted.normals
        self.placements, self.is_forced = wetted.placements, is_forced
        self.speed, self.pressure = scales.speed, scales.pressure
        self.temperature = scales.temperature
        self.near = NearGas(ValueFits(block, kind, wetted.centres, wetted.normals, threads))
        if physics.viscosity > 0:
            self.fits = SlopeFits(block, kind, wetted.centres, wetted.normals, threads)
            self.wider = NearGas(self.fits)

    def values(self, state, Staircase stairs, const double[::1] heat, int threads):
        """A `SURFACE_READING` for each element.

        `heat` is what each face of the `stairs` gave the gas in the latest step, or None.
        """
        cdef FlowState gas = FlowState(state, self.near.stencils.block, self.physics.gamma)
        cdef Py_ssize_t n, count = self.placements.shape[0]
        records = np.empty(count, SURFACE_READING)
        cdef Reading[::1] found = for_kernels(records)
        cdef Reading reading
        cdef bint has_heat = heat is not None
        self.near.take_from(gas, threads)
        if self.fits is not None:
            self.wider.take_from(gas, threads)
        for n in prange(count, nogil=True, num_threads=team_for(count, threads)):
            reading = self.read(n)
            if has_heat:
                reading.heat_flux = self.heat_given(n, stairs, heat, reading.heat_flux)
            found[n].gas.pressure = reading.gas.pressure * self.pressure
            found[n].gas.temperature = reading.gas.temperature * self.temperature
            found[n].gas.velocity = scaled(reading.gas.velocity, self.speed)
            found[n].traction = scaled(reading.traction, self.pressure)
            found[n].heat_flux = reading.heat_flux * self.pressure * self.speed
        return records

    cdef Reading read(self, Py_ssize_t n) noexcept nogil:
        """In the solver's units. Where no gas is within reach, the pressure is NaN."""
        cdef Vector normal = row_at(self.normals, n)
        cdef WallCondition wall = self.conditions.at(
            self.scene, n, self.placements[n], row_at(self.points, n)
        )
        cdef Reading found = Reading(Primitive(wall.velocity, NAN, NAN), vector(0, 0, 0), 0)
        cdef Primitive fitted
        cdef bint has_slopes = self.fits is not None and self.fits.count[n] > 0
        if self.near.stencils.count[n]:
            found.gas = predict(self.near, n).gas
        if has_slopes:
            fitted = predict(self.wider, n).gas
            found.gas.velocity, found.gas.temperature = fitted.velocity, fitted.temperature
        if wall.no_slip:
            found.gas.velocity = wall.velocity
        if wall.beta == 0:
            found.gas.temperature = wall.value / wall.alpha
        if has_slopes:
            self.add_viscous(n, &wall, normal, &found)
        found.gas.velocity = plus(
            wall.velocity, tangential(minus(found.gas.velocity, wall.velocity), normal)
        )
        return found

    cdef double heat_given(
        self, Py_ssize_t n, Staircase stairs, const double[::1] heat, double fitted
    ) noexcept nogil:
        """The heat per area of the pieces of wall round an element, unless its wall gives that.

        A fit spans much of a thin layer, and is tens of per cent off where the gas gets this right.
        """
        cdef Vector point = row_at(self.points, n), normal = row_at(self.normals, n), gap
        if self.conditions.at(self.scene, n, self.placements[n], point).alpha == 0:
            return fitted
        cdef Vector cell = stairs.block.widths(stairs.block.cell_at(point))
        cdef double weight, facing, total = 0, area = 0
        cdef Py_ssize_t m, face, key
        for m in range(self.near.stencils.count[n]):
            key = 6 * self.near.stencils.node[n, m]
            for face in range(first_from(stairs.keys, key), first_from(stairs.keys, key + 6)):
                gap = minus(stairs.faces[face].point, point)
                gap = vector(gap.x / cell.x, gap.y / cell.y, gap.z / cell.z)
                weight = max(1 - dot(gap, gap) / (HEAT_RADIUS * HEAT_RADIUS), 0.0) ** 2
                facing = dot(stairs.faces[face].area, normal)
                if facing > 0:
                    total, area = total + weight * heat[face], area + weight * facing
        return total / area if area > 0 else fitted

    cdef void add_viscous(
        self, Py_ssize_t n, const WallCondition* wall, Vector normal, Reading* found
    ) noexcept nogil:
        """tau . n by Eq. (26), and -k dT/dn."""
        cdef Slopes slopes = self.slopes_at(n, found.gas, self.is_forced and wall.no_slip != 0)
        cdef Matrix gradient = slopes.velocity
        cdef double viscosity = viscosity_at(found.gas.temperature, &self.physics)
        cdef double divergence = gradient.x.x + gradient.y.y + gradient.z.z
        cdef Vector strain = plus(transposed(gradient, normal), transformed(gradient, normal))
        found.traction = scaled(moved(strain, normal, -2.0 / 3.0 * divergence), viscosity)
        cdef double slope = dot(slopes.temperature, normal)
        if wall.alpha == 0:
            slope = wall.value / wall.beta * self.scene.block.finest
        found.heat_flux = -conductivity_of(viscosity, &self.physics) * slope

    cdef Slopes slopes_at(self, Py_ssize_t n, Primitive at_wall, bint is_forced) noexcept nogil:
        cdef Slopes slopes = Slopes(zero_matrix(), vector(0, 0, 0))
        cdef Vector weights, missed = vector(0, 0, 0)
        cdef Primitive change
        cdef int m
        for m in range(self.fits.count[n]):
            change, weights = self.wider.gas[self.wider.row[n, m]], subrow_at(self.fits.slope, n, m)
            accumulate(&change, at_wall, -1)
            slopes.velocity = plus_outer(slopes.velocity, weights, change.velocity)
            slopes.temperature = moved(slopes.temperature, weights, change.temperature)
            missed = moved(missed, change.velocity, -self.fits.weight[n, m])
        if is_forced:
            slopes.velocity = plus_outer(slopes.velocity, row_at(self.fits.pull, n), missed)
        return slopes
