"""The ghost values of `LeastSquares`: the three steps, with the wall's curvature and motion."""

cimport cython
from libc.math cimport pow, sqrt

from cyibm.kernels.core.lanes cimport vectorised
from cyibm.kernels.core.primitive cimport Parcel, Primitive, accumulate, read_parcel, zero_gas
from cyibm.kernels.core.vector cimport Vector, dot, minus, moved
from cyibm.kernels.wall.curvature cimport WallShape, WallShapes
from cyibm.kernels.wall.inverse_distance cimport ByDistance
from cyibm.kernels.wall.near_gas cimport PRESSURE, TEMPERATURE
from cyibm.kernels.wall.reconstruction cimport BATCH, GhostReconstruction, Wall, flat_wall_ghost
from cyibm.kernels.wall.stencils cimport Coefficients, Stencils, Term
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

    cdef ByDistance compact
    cdef Stencils fitted
    cdef WallShapes shapes
    cdef bint inviscid
    cdef int ndim
    cdef double isentropic_power  # d(ln T) / d(ln p)

    def __init__(self, context, scene, points, table, ByDistance compact, WallShapes shapes):
        super().__init__(context, scene, points, table, compact.stencils, compact.fitted)
        self.compact, self.fitted, self.shapes = compact, compact.fitted, shapes
        self.inviscid = not context.physics["viscosity"]
        self.isentropic_power, self.ndim = (self.gamma - 1) / self.gamma, context.block.ndim
        self.is_insulated = self.inviscid  # no heat passes, and cold ghosts would make hot spots

    cdef void find_values(self, Py_ssize_t first, int count, Primitive* found) noexcept nogil:
        values_of(self, first, count, found)

    cdef inline double predict_by_fit(
        self, int ndim, Py_ssize_t row, Primitive* image
    ) noexcept nogil:
        """Returns the fit's share of the ghost's value, from 0 to 1."""
        if self.fitted.count[row] == 0:
            return 0
        cdef Prediction fit = predict(self.fitted, row, self.near.samples, ndim)
        # A fit has negative weights, which could undershoot to below zero.
        image.velocity = fit.gas.velocity
        image.pressure = max(fit.gas.pressure, 0.5 * fit.low[<int>PRESSURE])
        image.temperature = max(fit.gas.temperature, 0.5 * fit.low[<int>TEMPERATURE])
        if fit.low[0] >= SMOOTH * fit.high[0] and fit.low[1] >= SMOOTH * fit.high[1]:
            return 1
        cdef double smoothness = min(fit.low[0] / fit.high[0], fit.low[1] / fit.high[1])
        return max((smoothness - SHOCKED) / (SMOOTH - SHOCKED), 0.0)

    cdef inline Primitive blended(
        self, int ndim, Py_ssize_t row, Primitive by_fit, double trust
    ) noexcept nogil:
        """The fit's ghost, with the compact stencil's."""
        cdef const Wall* wall = self.walls + row
        cdef const Coefficients* compact = self.stencils.coefficients + row
        cdef Primitive part, image = self.predict_by_density(row), ghost = zero_gas()
        if self.fitted.count[row] == 0:  # a corner or a gap, where there is no curvature to use
            part = flat_wall_ghost(wall, image, compact[0], True)
            part.pressure *= hydrostatic_ratio(
                dot(self.gravity, wall.normal), span_of(compact[0]), image.temperature
            )
        else:
            part = curved_wall_ghost(ndim, self, row, &image, compact)
        if trust > 0:
            accumulate(&ghost, by_fit, trust)
        accumulate(&ghost, self.with_wave(row, part, image), 1 - trust)
        return ghost

    cdef inline Primitive predict_by_density(self, Py_ssize_t row) noexcept nogil:
        """By the compact stencil, with the temperature taken as mean pressure over mean density.

        Between thin, hot gas and dense, cold gas, a mean temperature goes with too low a density.
        Fed back through the ghosts, that would heat the thin gas without bound.
        """
        cdef const Term* terms = self.stencils.terms_of(row)
        cdef Parcel gas, first = read_parcel(&self.state, terms[0].source), mean = first
        cdef int n
        for n in range(1, self.stencils.count[row]):  # as differences, like `predict`
            gas = read_parcel(&self.state, terms[n].source)
            mean.density += terms[n].weight * (gas.density - first.density)
            mean.internal += terms[n].weight * (gas.internal - first.internal)
            gas.velocity = minus(gas.velocity, first.velocity)
            mean.velocity = moved(mean.velocity, gas.velocity, terms[n].weight)
        cdef double pressure = (self.gamma - 1) * mean.internal
        return Primitive(mean.velocity, pressure, pressure * (1 / mean.density))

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


cdef vectorised values_of(
    CurvedWallReconstruction self, Py_ssize_t first, int count, Primitive* found
) noexcept nogil:
    if self.ndim == 2:  # as a constant, for which the compiler makes a leaner copy
        values_in(2, self, first, count, found)
    else:
        values_in(3, self, first, count, found)


cdef inline void values_in(
    int ndim, CurvedWallReconstruction self, Py_ssize_t first, int count, Primitive* found
) noexcept nogil:
    """Each part is taken for the whole batch in turn; see `BATCH`."""
    cdef const Coefficients* stencils = self.fitted.coefficients + first
    cdef Primitive[BATCH] images
    cdef double[BATCH] trust
    cdef Py_ssize_t n
    for n in range(count):
        trust[n] = self.predict_by_fit(ndim, first + n, images + n)
    for n in range(count):
        if trust[n] > 0:
            found[n] = curved_wall_ghost(ndim, self, first + n, images + n, stencils + n)
    for n in range(count):
        if trust[n] < 1 and self.compact.require(first + n):
            found[n] = self.blended(ndim, first + n, found[n], trust[n])


cdef inline Primitive curved_wall_ghost(
    int ndim, CurvedWallReconstruction self, Py_ssize_t row, const Primitive* image,
    const Coefficients* stencil,
) noexcept nogil:
    """The flat wall's ghost, plus the normal gradients that a curved, moving wall imposes.

    With w the gas's velocity along the wall relative to the solid, S the shape operator, and
    a and omega the solid's acceleration and spin:

        dp/dn = rho (w . S w + (g - a - 2 omega x w) . n)      the normal momentum balance
        du/dn = n x omega - S w,  ds/dn = 0                    on an inviscid slip wall

    The second makes the flow along the wall irrotational.
    """
    cdef const Wall* wall = self.walls + row
    cdef const WallShape* shape = self.shapes.rows + row
    cdef Primitive ghost = flat_wall_ghost(wall, image[0], stencil[0], True)
    cdef double span = span_of(stencil[0]), log_temperature_slope = 0
    cdef double per_temperature = 1 / image.temperature, limiter = shape.curvature_limiter
    cdef double turning = -wall.normal_acceleration
    cdef bint inviscid_slip = self.inviscid and not wall.condition.no_slip
    cdef int a, axes = ndim - 1

    # These have a part along each of the wall's axes.
    cdef double[2] whirl, at_image, w, bend
    cdef Vector gas = wall.condition.velocity if wall.condition.no_slip else image.velocity
    for a in range(axes):
        whirl[a] = dot(wall.whirl, shape.along[a])
        at_image[a] = w[a] = dot(minus(gas, wall.velocity), shape.along[a])
    curvature_times(shape, axes, at_image, bend)
    if inviscid_slip:
        for a in range(axes):
            w[a] -= stencil.wall_distance * limiter * (whirl[a] - bend[a])
        curvature_times(shape, axes, w, bend)
        for a in range(axes):
            ghost.velocity = moved(
                ghost.velocity, shape.along[a], -span * limiter * (whirl[a] - bend[a])
            )
    for a in range(axes):
        turning += w[a] * (bend[a] - 2 * whirl[a])
    turning *= limiter
    if inviscid_slip:  # adiabatic, so isentropic
        log_temperature_slope = self.isentropic_power * turning * per_temperature
        ghost.temperature *= 1 - bounded(span * log_temperature_slope)

    # dp/dn needs the density at the wall, which differs from the image's.
    cdef double log_pressure_slope = (turning + dot(self.gravity, wall.normal)) * per_temperature
    cdef double density_ratio = 1 - bounded(
        stencil.wall_distance * (log_pressure_slope - log_temperature_slope)
    )
    ghost.pressure *= 1 - bounded(span * log_pressure_slope * density_ratio)
    return ghost


cdef inline void curvature_times(
    const WallShape* shape, int axes, const double* w, double* product
) noexcept nogil:
    cdef int a, b
    for a in range(axes):
        product[a] = shape.curvature[a][0] * w[0]
        for b in range(1, axes):
            product[a] += shape.curvature[a][b] * w[b]


cdef inline double bounded(double drop) noexcept nogil:
    """A relative drop that leaves the value positive, however coarse the grid."""
    return min(max(drop, -1.0), DEEPEST_DROP)
