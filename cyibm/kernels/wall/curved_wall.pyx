"""The ghost values of `LeastSquares`: the three steps, with the wall's curvature and motion."""

cimport cython
from libc.math cimport pow, sqrt

from cyibm.kernels.core.primitive cimport Primitive, accumulate, zero_gas
from cyibm.kernels.core.vector cimport Vector, dot, minus, moved, scaled, transformed
from cyibm.kernels.wall.curvature cimport WallShape, WallShapes
from cyibm.kernels.wall.near_gas cimport PRESSURE, TEMPERATURE
from cyibm.kernels.wall.reconstruction cimport GhostReconstruction, Wall, flat_wall_ghost
from cyibm.kernels.wall.stencils cimport Coefficients, Stencils
from cyibm.kernels.wall.three_step cimport Prediction, hydrostatic_ratio, predict, span_of

# The smoothness indicator is the least over the greatest pressure, or temperature, in a stencil.
# Above SMOOTH only the least-squares fit is used, below SHOCKED only inverse-distance weights.
cdef double SMOOTH = 0.5
cdef double SHOCKED = 0.25

cdef double DEEPEST_DROP = 0.6  # the fraction of its image's p or T that a ghost may lose

# The change of normal velocity, in sound speeds, that a fresh node's simple wave may span.
cdef double STRONGEST_FAN = -1
cdef double STRONGEST_PUSH = 0.5


@cython.final
cdef class CurvedWallReconstruction(GhostReconstruction):
    """Uses the `fitted` stencils in smooth flow, and the `compact` near shocks and corners."""

    cdef Stencils fitted
    cdef WallShapes shapes
    cdef bint inviscid
    cdef double isentropic_power  # d(ln T) / d(ln p)

    def __init__(self, context, scene, points, table, compact, Stencils fitted, WallShapes shapes):
        super().__init__(context, scene, points, table, compact, fitted)
        self.fitted, self.shapes, self.inviscid = fitted, shapes, not context.physics["viscosity"]
        self.isentropic_power = (self.gamma - 1) / self.gamma
        self.is_insulated = self.inviscid  # no heat passes, and cold ghosts would make hot spots

    cdef Stencils smooth_stencils(self, Py_ssize_t row):
        return self.fitted if self.fitted.count[row] else self.stencils

    cdef Primitive value(self, Py_ssize_t row) noexcept nogil:
        cdef const Wall* wall = self.walls + row
        cdef const Coefficients* compact = self.stencils.coefficients + row
        cdef Primitive image, part, ghost = zero_gas()
        if self.fitted.count[row] == 0:  # a corner or a gap, where there is no curvature to use
            image = self.predict_by_density(row)
            ghost = flat_wall_ghost(wall, image, compact[0], True)
            ghost.pressure *= hydrostatic_ratio(
                dot(self.gravity, wall.normal), span_of(compact[0]), image.temperature
            )
            return self.with_wave(row, ghost, image)

        cdef Prediction fit = predict(self.fitted, row, self.near.samples)
        # A fit has negative weights, which could undershoot to below zero.
        fit.gas.pressure = max(fit.gas.pressure, 0.5 * fit.low[<int>PRESSURE])
        fit.gas.temperature = max(fit.gas.temperature, 0.5 * fit.low[<int>TEMPERATURE])
        if fit.low[0] >= SMOOTH * fit.high[0] and fit.low[1] >= SMOOTH * fit.high[1]:
            return self.curved_wall_ghost(row, &fit.gas, self.fitted.coefficients + row)
        cdef double smoothness = min(fit.low[0] / fit.high[0], fit.low[1] / fit.high[1])
        cdef double fit_weight = max((smoothness - SHOCKED) / (SMOOTH - SHOCKED), 0.0)
        if fit_weight > 0:
            part = self.curved_wall_ghost(row, &fit.gas, self.fitted.coefficients + row)
            accumulate(&ghost, part, fit_weight)
        image = self.predict_by_density(row)
        part = self.curved_wall_ghost(row, &image, compact)
        accumulate(&ghost, self.with_wave(row, part, image), 1 - fit_weight)
        return ghost

    cdef inline Primitive predict_by_density(self, Py_ssize_t row) noexcept nogil:
        """By the compact stencil, with the temperature taken as mean pressure over mean density.

        Between thin, hot gas and dense, cold gas, a mean temperature goes with too low a density.
        Fed back through the ghosts, that would heat the thin gas without bound.
        """
        cdef Prediction found = predict(self.stencils, row, self.near.samples)
        found.gas.temperature = found.gas.pressure * (1 / found.density)
        return found.gas

    cdef inline Primitive with_wave(
        self, Py_ssize_t row, Primitive fresh, Primitive image
    ) noexcept nogil:
        """Join a fresh node to its image by a simple wave: dc = (gamma - 1) du_n / 2, ds = 0.

        A wall that recedes faster than sound over the grid acts on the gas through its fresh nodes
        alone. With its velocity but the gas's pressure, they would bleed gas into a wake.
        In smooth flow the fit is used without it, because it is of first order.
        """
        if self.ghosts[row].depth >= 0:
            return fresh
        cdef double push = dot(minus(fresh.velocity, image.velocity), self.walls[row].normal)
        cdef double mach = push / sqrt(self.gamma * image.temperature)
        mach = min(max(mach, STRONGEST_FAN), STRONGEST_PUSH)
        cdef double warming = max(1 + (self.gamma - 1) / 2 * mach, 0.5) ** 2
        fresh.temperature *= warming
        fresh.pressure *= pow(warming, self.gamma / (self.gamma - 1))
        return fresh

    cdef inline Primitive curved_wall_ghost(
        self, Py_ssize_t row, const Primitive* image, const Coefficients* stencil
    ) noexcept nogil:
        """The flat wall's ghost, plus the normal gradients that a curved, moving wall imposes.

        With w the gas's velocity along the wall relative to the solid, S the shape operator, and
        a and omega the solid's acceleration and spin:

            dp/dn = rho (w . S w + (g - a - 2 omega x w) . n)      the normal momentum balance
            du/dn = n x omega - S w,  ds/dn = 0                    on an inviscid slip wall
        """
        cdef const Wall* wall = self.walls + row
        cdef const WallShape* shape = self.shapes.rows + row
        cdef Vector normal = wall.normal
        cdef Primitive ghost = flat_wall_ghost(wall, image[0], stencil[0], True)
        cdef double span = span_of(stencil[0]), log_temperature_slope = 0
        cdef double per_temperature = 1 / image.temperature

        cdef Vector at_image = wall.condition.velocity if wall.condition.no_slip else image.velocity
        at_image = minus(at_image, wall.velocity)
        at_image = moved(at_image, normal, -dot(at_image, normal))
        cdef Vector w = at_image
        cdef bint inviscid_slip = self.inviscid and not wall.condition.no_slip
        if inviscid_slip:
            w = moved(at_image, velocity_slope(wall, shape, at_image), -stencil.wall_distance)
            ghost.velocity = moved(ghost.velocity, velocity_slope(wall, shape, w), -span)

        cdef double turning = dot(w, curvature_times(shape, w)) - wall.normal_acceleration
        turning = shape.curvature_limiter * (turning - 2 * dot(w, wall.whirl))
        if inviscid_slip:  # adiabatic, so isentropic
            log_temperature_slope = self.isentropic_power * turning * per_temperature
            ghost.temperature *= 1 - bounded(span * log_temperature_slope)

        # dp/dn needs the density at the wall, which differs from the image's.
        cdef double log_pressure_slope = (turning + dot(self.gravity, normal)) * per_temperature
        cdef double density_ratio = 1 - bounded(
            stencil.wall_distance * (log_pressure_slope - log_temperature_slope)
        )
        ghost.pressure *= 1 - bounded(span * log_pressure_slope * density_ratio)
        return ghost


cdef inline Vector curvature_times(const WallShape* shape, Vector w) noexcept nogil:
    return transformed(&shape.curvature[0], w)


cdef inline Vector velocity_slope(
    const Wall* wall, const WallShape* shape, Vector w
) noexcept nogil:
    """du/dn = n x omega - S w, which makes the flow along the wall irrotational."""
    cdef Vector slope = minus(wall.whirl, curvature_times(shape, w))
    return scaled(slope, shape.curvature_limiter)


cdef inline double bounded(double drop) noexcept nogil:
    """A relative drop that leaves the value positive, however coarse the grid."""
    return min(max(drop, -1.0), DEEPEST_DROP)
