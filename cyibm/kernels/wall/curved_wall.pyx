"""The ghost values of `LeastSquares`: the three steps, with the wall's curvature and motion."""

cimport cython
from libc.math cimport pow

from cyibm.kernels.core.gas_law cimport heat_capacity, sound_speed_at
from cyibm.kernels.core.state cimport (
    FlowState,
    Parcel,
    Primitive,
    accumulate,
    primitive_of,
    read_parcel,
    zero_gas,
)
from cyibm.kernels.core.vector cimport Vector, dot, minus, moved, scaled, transformed, vector
from cyibm.kernels.wall.curvature cimport WallShape
from cyibm.kernels.wall.reconstruction cimport GhostReconstruction, Wall, flat_wall_ghost
from cyibm.kernels.wall.stencils cimport Coefficients, GhostStencils, NearGas
from cyibm.kernels.wall.three_step cimport Prediction, predict, span_of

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

    cdef GhostStencils fitted
    cdef const WallShape[::1] shapes
    cdef bint inviscid
    cdef double isentropic_power  # d(ln T) / d(ln p)

    def __init__(self, scene, physics, conditions, compact, fitted, shapes):
        GhostReconstruction.__init__(self, scene, physics, conditions, compact, NearGas(fitted))
        self.fitted, self.shapes, self.inviscid = fitted, shapes, not physics["viscosity"]
        self.isentropic_power = 1 / heat_capacity(self.gamma)

    cdef Wall wall_at(self, Py_ssize_t row) noexcept nogil:
        cdef Wall wall = GhostReconstruction.wall_at(self, row)
        if self.inviscid:  # no heat passes, and cold ghosts would make hot spots
            wall.condition.alpha, wall.condition.beta, wall.condition.value = 0, 1, 0
        return wall

    cdef Primitive value(self, FlowState state, Py_ssize_t row) noexcept nogil:
        if self.fitted.count[row] == 0:
            return self.by_compact_stencil(state, row, self.shapes[row].is_edge)
        cdef Prediction fit = predict(self.near, row)
        cdef Primitive by_fit = self.curved_wall_ghost(row, fit.gas, self.fitted.coefficients[row])
        cdef double trust = trust_in(&fit)
        if trust == 1:
            return by_fit
        cdef Primitive ghost = zero_gas()
        accumulate(&ghost, by_fit, trust)
        accumulate(&ghost, self.by_compact_stencil(state, row, 1 - trust), 1 - trust)
        return ghost

    cdef Primitive by_compact_stencil(
        self, FlowState state, Py_ssize_t row, double hardness
    ) noexcept nogil:
        """The ghost reflects at least this `hardness` of its image's velocity, however shallow.

        An edge or a strong shock needs all of it, or the gas would be slow to turn. At the foot of
        a ramp that would stop the gas too hard, and leave a layer of false entropy behind.
        """
        cdef const Wall* wall = &self.walls[row]
        cdef Coefficients stencil = self.stencils.coefficients[row]
        cdef double depth = self.stencils.ghosts[row].depth
        if depth > 1e-9 * self.scene.block.finest:  # not a fresh node, nor one on a tip's mid-plane
            stencil.value_ratio = max(stencil.value_ratio, hardness)
        cdef Primitive image = self.mean_gas(state, row)
        cdef Primitive ghost = flat_wall_ghost(wall, image, stencil, self.gravity, True)
        return with_wave(ghost, image, wall.normal, self.gamma) if depth < 0 else ghost

    cdef inline Primitive mean_gas(self, FlowState state, Py_ssize_t row) noexcept nogil:
        """Over the compact stencil, with the temperature taken as mean pressure over mean density.

        Between thin, hot gas and dense, cold gas, a mean temperature goes with too low a density.
        Fed back through the ghosts, that would heat the thin gas without bound.
        """
        cdef Parcel gas, first = read_parcel(state, self.stencils.node[row, 0]), mean = first
        cdef double weight
        cdef int n
        for n in range(1, self.stencils.count[row]):  # as differences, like `predict`
            gas = read_parcel(state, self.stencils.node[row, n])
            weight = self.stencils.weight[row, n]
            mean.density += weight * (gas.density - first.density)
            mean.internal += weight * (gas.internal - first.internal)
            mean.velocity = moved(mean.velocity, minus(gas.velocity, first.velocity), weight)
        return primitive_of(mean, self.gamma)

    cdef inline Primitive curved_wall_ghost(
        self, Py_ssize_t row, Primitive image, Coefficients stencil
    ) noexcept nogil:
        """The flat wall's ghost, plus the normal gradients that a curved, moving wall imposes.

        With w the gas's velocity along the wall relative to the solid, S the shape operator, and
        a and omega the solid's acceleration and spin:

            dp/dn = rho (w . S w + (g - a - 2 omega x w) . n)      the normal momentum balance
            du/dn = n x omega - S w,  ds/dn = 0                    on an inviscid slip wall

        The second makes the flow along the wall irrotational.
        """
        cdef const Wall* wall = &self.walls[row]
        cdef const WallShape* shape = &self.shapes[row]
        cdef Primitive ghost = flat_wall_ghost(wall, image, stencil, vector(0, 0, 0), True)
        cdef bint inviscid_slip = self.inviscid and not wall.condition.no_slip
        cdef double span = span_of(stencil), per_temperature = 1 / image.temperature
        cdef Vector gas = wall.condition.velocity if wall.condition.no_slip else image.velocity
        cdef Vector w = minus(gas, wall.velocity)
        if inviscid_slip:
            w = moved(w, velocity_slope(wall, shape, w), -stencil.wall_distance)
            ghost.velocity = moved(ghost.velocity, velocity_slope(wall, shape, w), -span)
        cdef double turning = dot(w, moved(transformed(shape.curvature, w), wall.whirl, -2))
        turning = shape.limiter * (turning - wall.normal_acceleration)
        cdef double gravity = dot(self.gravity, wall.normal)
        cdef double log_pressure_slope = (turning + gravity) * per_temperature
        cdef double log_temperature_slope = 0
        if inviscid_slip:  # adiabatic, so isentropic
            log_temperature_slope = self.isentropic_power * turning * per_temperature
            ghost.temperature *= 1 - bounded(span * log_temperature_slope)

        # dp/dn needs the density at the wall, which differs from the image's.
        cdef double density_ratio = 1 - bounded(
            stencil.wall_distance * (log_pressure_slope - log_temperature_slope)
        )
        ghost.pressure *= 1 - bounded(span * log_pressure_slope * density_ratio)
        return ghost


cdef inline Vector velocity_slope(
    const Wall* wall, const WallShape* shape, Vector w
) noexcept nogil:
    return scaled(minus(wall.whirl, transformed(shape.curvature, w)), shape.limiter)


cdef inline double bounded(double drop) noexcept nogil:
    """A relative drop that leaves the value positive, however coarse the grid."""
    return min(max(drop, -1.0), DEEPEST_DROP)


cdef inline double trust_in(const Prediction* fit) noexcept nogil:
    """The fit's share of the ghost's value, from 0 to 1."""
    if fit.low[0] >= SMOOTH * fit.high[0] and fit.low[1] >= SMOOTH * fit.high[1]:
        return 1
    cdef double smoothness = min(fit.low[0] / fit.high[0], fit.low[1] / fit.high[1])
    return max((smoothness - SHOCKED) / (SMOOTH - SHOCKED), 0.0)


cdef Primitive with_wave(
    Primitive fresh, Primitive image, Vector normal, double gamma
) noexcept nogil:
    """Join a fresh node to its image by a simple wave: dc = (gamma - 1) du_n / 2, ds = 0.

    A wall that recedes faster than sound over the grid acts on the gas through its fresh nodes
    alone. With its velocity but the gas's pressure, they would bleed gas into a wake.
    In smooth flow the fit is used without it, because it is of first order.
    """
    cdef double push = dot(minus(fresh.velocity, image.velocity), normal)
    cdef double mach = push / sound_speed_at(image.temperature, gamma)
    mach = min(max(mach, STRONGEST_FAN), STRONGEST_PUSH)
    cdef double warming = max(1 + (gamma - 1) / 2 * mach, 0.5) ** 2
    fresh.temperature *= warming
    fresh.pressure *= pow(warming, heat_capacity(gamma))
    return fresh
