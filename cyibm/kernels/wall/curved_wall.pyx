"""The ghost values of `LeastSquares`: the three steps, with the wall's curvature and motion."""

cimport cython
from libc.math cimport pow, sqrt

from cyibm.kernels.core.primitive cimport Primitive, StateView, accumulate, read_density, zero_gas
from cyibm.kernels.core.vector cimport Vector, cross, dot, load, minus, moved, scaled, vector
from cyibm.kernels.wall.curvature cimport WallShape
from cyibm.kernels.wall.reconstruction cimport GhostReconstruction, flat_wall_ghost, wall_at
from cyibm.kernels.wall.stencils cimport Coefficients, Stencils
from cyibm.kernels.wall.three_step cimport (
    Extremes,
    WallCondition,
    hydrostatic_ratio,
    predict,
    span_of,
)

from cyibm.kernels.core.records import as_floats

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
    """Uses the `fitted` stencils in smooth flow, and those of `flat` near shocks and corners."""

    cdef Stencils fitted
    cdef const double[:, ::1] shapes
    cdef bint inviscid

    def __init__(self, GhostReconstruction flat, Stencils fitted, shapes, bint inviscid):
        self.points, self.walls, self.stencils = flat.points, flat.walls, flat.stencils
        self.ghosts, self.conditions = flat.ghosts, flat.conditions
        self.gravity, self.gamma = flat.gravity, flat.gamma
        self.fitted, self.shapes, self.inviscid = fitted, as_floats(shapes), inviscid

    def stencils_of(self, Py_ssize_t row):
        return self.fitted if self.fitted.count[row] else self.stencils

    cdef Primitive value(self, const StateView* state, Py_ssize_t row) noexcept nogil:
        cdef Coefficients compact = self.stencils.coefficients[row]
        cdef Primitive image, part, ghost = zero_gas()
        cdef Extremes found
        if self.fitted.count[row] == 0:  # a corner or a gap, where there is no curvature to use
            image = predict_by_density(self.stencils, row, state)
            ghost = flat_wall_ghost(self, row, image, compact, True)
            ghost.pressure *= hydrostatic_ratio(
                dot(self.gravity, load(self.ghosts[row].normal)), span_of(compact),
                image.temperature,
            )
            return self.with_wave(row, ghost, image)

        image = predict(self.fitted, row, state, &found)
        # A fit has negative weights, which could undershoot to below zero.
        image.pressure = max(image.pressure, 0.5 * found.low.pressure)
        image.temperature = max(image.temperature, 0.5 * found.low.temperature)
        cdef double smoothness = min(
            found.low.pressure / found.high.pressure, found.low.temperature / found.high.temperature
        )
        cdef double fit_weight = min(max((smoothness - SHOCKED) / (SMOOTH - SHOCKED), 0.0), 1.0)
        if fit_weight > 0:
            part = self.curved_wall_ghost(row, image, self.fitted.coefficients[row])
            accumulate(&ghost, part, fit_weight)
        if fit_weight < 1:
            image = predict_by_density(self.stencils, row, state)
            part = self.curved_wall_ghost(row, image, compact)
            accumulate(&ghost, self.with_wave(row, part, image), 1 - fit_weight)
        return ghost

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
        cdef double push = dot(minus(fresh.velocity, image.velocity), load(self.ghosts[row].normal))
        cdef double mach = push / sqrt(self.gamma * image.temperature)
        mach = min(max(mach, STRONGEST_FAN), STRONGEST_PUSH)
        cdef double warming = max(1 + (self.gamma - 1) / 2 * mach, 0.5) ** 2
        fresh.temperature *= warming
        fresh.pressure *= pow(warming, self.gamma / (self.gamma - 1))
        return fresh

    cdef inline Primitive curved_wall_ghost(
        self, Py_ssize_t row, Primitive image, Coefficients stencil
    ) noexcept nogil:
        """The flat wall's ghost, plus the normal gradients that a curved, moving wall imposes.

        With w the gas's velocity along the wall relative to the solid, S the shape operator, and
        a and omega the solid's acceleration and spin:

            dp/dn = rho (w . S w + (g - a - 2 omega x w) . n)      the normal momentum balance
            du/dn = n x omega - S w,  ds/dn = 0                    on an inviscid slip wall
        """
        cdef const WallCondition* wall = wall_at(self, row)
        cdef const WallShape* shape = <const WallShape*>&self.shapes[row, 0]
        cdef Vector normal = load(self.ghosts[row].normal)
        cdef Primitive ghost = flat_wall_ghost(self, row, image, stencil, True)
        cdef double span = span_of(stencil), log_temperature_slope = 0

        cdef Vector at_image = wall.velocity if wall.no_slip else image.velocity
        at_image = minus(at_image, shape.velocity)
        at_image = moved(at_image, normal, -dot(at_image, normal))
        cdef Vector w = at_image
        cdef bint inviscid_slip = self.inviscid and not wall.no_slip
        if inviscid_slip:
            w = moved(at_image, velocity_slope(shape, normal, at_image), -stencil.wall_distance)
            ghost.velocity = moved(ghost.velocity, velocity_slope(shape, normal, w), -span)

        cdef double turning = dot(w, curvature_times(shape, w)) - shape.normal_acceleration
        turning = shape.curvature_limiter * (turning - 2 * dot(cross(shape.spin, w), normal))
        if inviscid_slip and wall.alpha == 0 and wall.value == 0:  # adiabatic, so isentropic
            log_temperature_slope = (self.gamma - 1) / self.gamma * turning / image.temperature
            ghost.temperature *= 1 - bounded(span * log_temperature_slope)

        # dp/dn needs the density at the wall, which differs from the image's.
        cdef double log_pressure_slope = (turning + dot(self.gravity, normal)) / image.temperature
        cdef double density_ratio = 1 - bounded(
            stencil.wall_distance * (log_pressure_slope - log_temperature_slope)
        )
        ghost.pressure *= 1 - bounded(span * log_pressure_slope * density_ratio)
        return ghost


cdef inline Primitive predict_by_density(
    Stencils stencils, Py_ssize_t row, const StateView* state
) noexcept nogil:
    """The prediction step, with the temperature taken as mean pressure over mean density.

    Between thin, hot gas and dense, cold gas, a mean temperature goes with too low a density.
    Fed back through the ghosts, that would heat the thin gas without bound.
    """
    cdef Extremes extremes
    cdef Primitive image = predict(stencils, row, state, &extremes)
    cdef double first = read_density(state, stencils.nodes[row, 0]), density = first
    cdef int n
    for n in range(1, stencils.count[row]):
        density += stencils.weights[row, n] * (read_density(state, stencils.nodes[row, n]) - first)
    image.temperature = image.pressure * (1 / density)
    return image


cdef inline Vector curvature_times(const WallShape* shape, Vector w) noexcept nogil:
    cdef const Vector* rows = &shape.curvature[0]
    return vector(dot(rows[0], w), dot(rows[1], w), dot(rows[2], w))


cdef inline Vector velocity_slope(const WallShape* shape, Vector normal, Vector w) noexcept nogil:
    """du/dn = n x omega - S w, which makes the flow along the wall irrotational."""
    cdef Vector slope = minus(cross(normal, shape.spin), curvature_times(shape, w))
    return scaled(slope, shape.curvature_limiter)


cdef inline double bounded(double drop) noexcept nogil:
    """A relative drop that leaves the value positive, however coarse the grid."""
    return min(max(drop, -1.0), DEEPEST_DROP)
