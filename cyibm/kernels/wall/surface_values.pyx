"""What the gas does at each surface element, from the fits of sampling.pyx."""

cimport cython
from libc.math cimport isnan

from cyibm.kernels.core.arrays cimport DOUBLE, new_array, new_zeros, rows_of
from cyibm.kernels.core.gas_law cimport viscosity_at
from cyibm.kernels.core.loops cimport Task, for_each
from cyibm.kernels.core.primitive cimport Primitive
from cyibm.kernels.core.vector cimport (
    Vector,
    along,
    component,
    dot,
    minus,
    moved,
    plus,
    scaled,
    vector,
    vectors_of,
)
from cyibm.kernels.geometry.scene cimport Scene
from cyibm.kernels.wall.conditions cimport Conditions, condition_at, conditions_of
from cyibm.kernels.wall.three_step cimport WallCondition


cdef struct Rows:  # the arguments and the results of `values`
    Conditions walls
    const int* placements
    const Vector* points
    const Vector* normals
    const Vector* pulls
    const Primitive* linear
    Primitive* quadratic
    double* pressure
    double* temperature
    Vector* velocity
    Vector* traction
    double* heat_flux


@cython.final
cdef class SurfaceGauge:
    """Takes scaled fits, and gives values in the user's units."""

    cdef double speed, pressure, temperature, length  # the `Scales`, and the finest spacing
    cdef double viscosity, sutherland, conduction
    cdef Scene scene
    cdef Rows rows

    def __init__(self, physics, scales, double length):
        cdef double gamma = physics["gamma"]
        self.speed, self.pressure = scales.speed, scales.pressure
        self.temperature, self.length = scales.temperature, length
        self.viscosity = physics["viscosity"] * scales.density * scales.speed * length
        self.sutherland = physics["sutherland"]
        self.conduction = gamma * scales.gas_constant / ((gamma - 1) * physics["prandtl"])  # k / mu

    def values(self, Scene scene, wetted, walls, linear, quadratic, pulls, int threads):
        """The pressure, temperature, velocity, traction and heat flux on some `Wetted` elements.

        `linear` and `quadratic` are as `sample` gives them. The second is None in inviscid gas.
        With its `pulls`, it is forced through the velocity of a no-slip wall.
        """
        cdef Py_ssize_t count = len(linear), outputs = 1 + scene.block.ndim
        found = (
            new_array(DOUBLE, count), new_array(DOUBLE, count), new_array(DOUBLE, count, 3),
            new_zeros(DOUBLE, count, 3), new_zeros(DOUBLE, count),
        )
        self.scene = scene
        self.rows = Rows(
            conditions_of(walls), <int*>rows_of(wetted.placements, sizeof(int)),
            vectors_of(wetted.points), vectors_of(wetted.normals), NULL,
            <Primitive*>rows_of(linear, sizeof(Primitive)), NULL,
            <double*>rows_of(found[0], sizeof(double)), <double*>rows_of(found[1], sizeof(double)),
            vectors_of(found[2]), vectors_of(found[3]), <double*>rows_of(found[4], sizeof(double)),
        )
        if pulls is not None:
            self.rows.pulls = vectors_of(pulls)
        if quadratic is not None:
            self.rows.quadratic = <Primitive*>rows_of(quadratic, outputs * sizeof(Primitive))
        for_each(<Task>self.measure, <void*>self, count, threads, 128)
        return found

    cdef void measure(self, Py_ssize_t n) noexcept nogil:
        cdef const Rows* rows = &self.rows
        cdef WallCondition wall = condition_at(
            &rows.walls, self.scene, n, rows.placements[n], rows.points[n]
        )
        cdef Primitive gas = rows.linear[n]
        cdef Primitive* fit
        cdef double viscosity, slope
        cdef int ndim = self.scene.block.ndim
        rows.pressure[n] = gas.pressure * self.pressure
        if rows.quadratic != NULL:
            fit = rows.quadratic + n * (1 + ndim)
            if not isnan(fit.pressure):
                gas = fit[0]
                if rows.pulls != NULL and wall.no_slip:
                    force_through(fit, ndim, rows.pulls[n], wall.velocity)
            viscosity = viscosity_at(gas.temperature, self.viscosity, self.sutherland)
            rows.traction[n] = scaled(
                strain(fit + 1, ndim, rows.normals[n]), viscosity * self.speed / self.length
            )
            slope = normal_slope(fit + 1, ndim, rows.normals[n])
            slope = wall.value / wall.beta if wall.alpha == 0 else slope / self.length
            rows.heat_flux[n] = -viscosity * self.conduction * self.temperature * slope
        rows.temperature[n] = self.temperature * (
            wall.value / wall.alpha if wall.beta == 0 else gas.temperature
        )
        rows.velocity[n] = scaled(slipping(gas.velocity, wall, rows.normals[n]), self.speed)


cdef inline void force_through(
    Primitive* fit, int ndim, Vector pull, Vector velocity
) noexcept nogil:
    """Give a fit, its value and then its derivatives, the slopes that it has with this velocity."""
    cdef Vector missed = minus(velocity, fit.velocity)
    cdef int axis
    for axis in range(ndim):
        fit[1 + axis].velocity = moved(fit[1 + axis].velocity, missed, component(pull, axis))


cdef inline Vector slipping(Vector gas, WallCondition wall, Vector normal) noexcept nogil:
    """The gas's velocity on the wall."""
    cdef Vector relative = minus(gas, wall.velocity)
    return moved(wall.velocity, moved(relative, normal, -dot(relative, normal)), 1 - wall.no_slip)


cdef inline double normal_slope(const Primitive* slopes, int ndim, Vector normal) noexcept nogil:
    """dT/dn, from the derivatives along each axis."""
    cdef double total = 0
    cdef int axis
    for axis in range(ndim):
        total += slopes[axis].temperature * component(normal, axis)
    return total


cdef inline Vector strain(const Primitive* slopes, int ndim, Vector normal) noexcept nogil:
    """tau . n / mu, by Eq. (26)."""
    cdef Vector total = vector(0, 0, 0)
    cdef double divergence = 0
    cdef int axis
    for axis in range(ndim):
        total = moved(total, slopes[axis].velocity, component(normal, axis))
        total = plus(total, along(axis, dot(slopes[axis].velocity, normal)))
        divergence += component(slopes[axis].velocity, axis)
    return moved(total, normal, -2.0 / 3.0 * divergence)
