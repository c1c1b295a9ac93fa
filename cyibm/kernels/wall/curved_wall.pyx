"""The ghost values of `LeastSquares`: the three steps, with the wall's curvature and motion."""

cimport cython
from libc.math cimport pow, sqrt

from cyibm.kernels.bodies.kinematics cimport Frame, acceleration_at, velocity_at
from cyibm.kernels.core.primitive cimport Primitive, StateView, accumulate, read_density, zero_gas
from cyibm.kernels.core.vector cimport Vector, cross, dot, load, minus, moved, scaled, transformed
from cyibm.kernels.wall.curvature cimport WallShape, WallShapes
from cyibm.kernels.wall.reconstruction cimport GhostReconstruction, flat_wall_ghost, wall_at
from cyibm.kernels.wall.stencils cimport Coefficients, Stencils, Term
from cyibm.kernels.wall.three_step cimport (
    Extremes,
    WallCondition,
    hydrostatic_ratio,
    predict,
    span_of,
)

# The smoothness indicator is the least over the greatest pressure, or temperature, in a stencil.
# Above SMOOTH only the least-squares fit is used, below SHOCKED only inverse-distance weights.
cdef double SMOOTH = 0.5
cdef double SHOCKED = 0.25

cdef double DEEPEST_DROP = 0.6  # the fraction of its image's p or T that a ghost may lose

# The change of normal velocity, in sound speeds, that a fresh node's simple wave may span.
cdef double STRONGEST_FAN = -1
cdef double STRONGEST_PUSH = 0.5

cdef struct Wall:  # all that is known of the wall at a boundary point
    WallCondition condition
    const WallShape* shape
    Vector normal
    Vector velocity, spin  # of the solid, without any sliding of its surface
    double normal_acceleration


@cython.final
cdef class CurvedWallReconstruction(GhostReconstruction):
    """Uses the `fitted` stencils in smooth flow, and those of `flat` near shocks and corners."""

    cdef Stencils fitted
    cdef WallShapes shapes
    cdef bint inviscid

    def __init__(self, GhostReconstruction flat, Stencils fitted, WallShapes shapes, bint inviscid):
        self.points, self.walls, self.stencils = flat.points, flat.walls, flat.stencils
        self.scene, self.ghosts, self.conditions = flat.scene, flat.ghosts, flat.conditions
        self.gravity, self.gamma = flat.gravity, flat.gamma
        self.fitted, self.shapes, self.inviscid = fitted, shapes, inviscid

    def stencil_of(self, Py_ssize_t row):
        return (self.fitted if self.fitted.count[row] else self.stencils).row(row)

    cdef inline Wall wall_of(self, Py_ssize_t row) noexcept nogil:
        cdef const Frame* frame = &self.scene.frames[self.ghosts[row].placement]
        cdef Vector point = load(self.ghosts[row].boundary_point), still = Vector(0, 0, 0)
        cdef double per_speed = self.conditions.per_speed
        cdef Wall wall = Wall(
            wall_at(self, row), self.shapes.rows + row, load(self.ghosts[row].normal), still, still,
            0,
        )
        if self.inviscid:  # no heat passes, and cold ghosts would make hot spots
            wall.condition.alpha, wall.condition.beta, wall.condition.value = 0, 1, 0
        if frame.moves:
            wall.velocity = scaled(velocity_at(frame, point), per_speed)
            wall.spin = scaled(frame.spin, per_speed)
            wall.normal_acceleration = dot(acceleration_at(frame, point), wall.normal)
            wall.normal_acceleration *= per_speed * per_speed
        return wall

    cdef Primitive value(self, const StateView* state, Py_ssize_t row) noexcept nogil:
        cdef Wall wall = self.wall_of(row)
        cdef const Coefficients* compact = self.stencils.coefficients + row
        cdef Primitive image, part, ghost = zero_gas()
        cdef Extremes found
        if self.fitted.count[row] == 0:  # a corner or a gap, where there is no curvature to use
            image = predict_by_density(self.stencils, row, state)
            ghost = flat_wall_ghost(&wall.condition, wall.normal, image, compact[0], True)
            ghost.pressure *= hydrostatic_ratio(
                dot(self.gravity, wall.normal), span_of(compact[0]), image.temperature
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
            part = self.curved_wall_ghost(&wall, image, self.fitted.coefficients[row])
            accumulate(&ghost, part, fit_weight)
        if fit_weight < 1:
            image = predict_by_density(self.stencils, row, state)
            part = self.curved_wall_ghost(&wall, image, compact[0])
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
        self, const Wall* wall, Primitive image, Coefficients stencil
    ) noexcept nogil:
        """The flat wall's ghost, plus the normal gradients that a curved, moving wall imposes.

        With w the gas's velocity along the wall relative to the solid, S the shape operator, and
        a and omega the solid's acceleration and spin:

            dp/dn = rho (w . S w + (g - a - 2 omega x w) . n)      the normal momentum balance
            du/dn = n x omega - S w,  ds/dn = 0                    on an inviscid slip wall
        """
        cdef const WallCondition* given = &wall.condition
        cdef Vector normal = wall.normal
        cdef Primitive ghost = flat_wall_ghost(given, normal, image, stencil, True)
        cdef double span = span_of(stencil), log_temperature_slope = 0

        cdef Vector at_image = given.velocity if given.no_slip else image.velocity
        at_image = minus(at_image, wall.velocity)
        at_image = moved(at_image, normal, -dot(at_image, normal))
        cdef Vector w = at_image
        cdef bint inviscid_slip = self.inviscid and not given.no_slip
        if inviscid_slip:
            w = moved(at_image, velocity_slope(wall, at_image), -stencil.wall_distance)
            ghost.velocity = moved(ghost.velocity, velocity_slope(wall, w), -span)

        cdef double turning = dot(w, curvature_times(wall, w)) - wall.normal_acceleration
        turning = wall.shape.curvature_limiter * (turning - 2 * dot(cross(wall.spin, w), normal))
        if inviscid_slip:  # adiabatic, so isentropic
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
    cdef const Term* terms = stencils.terms_of(row)
    cdef double first = read_density(state, terms[0].node), density = first
    cdef int n
    for n in range(1, stencils.count[row]):
        density += terms[n].weight * (read_density(state, terms[n].node) - first)
    image.temperature = image.pressure * (1 / density)
    return image


cdef inline Vector curvature_times(const Wall* wall, Vector w) noexcept nogil:
    return transformed(&wall.shape.curvature[0], w)


cdef inline Vector velocity_slope(const Wall* wall, Vector w) noexcept nogil:
    """du/dn = n x omega - S w, which makes the flow along the wall irrotational."""
    cdef Vector slope = minus(cross(wall.normal, wall.spin), curvature_times(wall, w))
    return scaled(slope, wall.shape.curvature_limiter)


cdef inline double bounded(double drop) noexcept nogil:
    """A relative drop that leaves the value positive, however coarse the grid."""
    return min(max(drop, -1.0), DEEPEST_DROP)
