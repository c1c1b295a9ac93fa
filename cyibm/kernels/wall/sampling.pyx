"""Reading the gas at points between nodes, and on walls, from gas nodes alone."""

import numpy as np

cimport cython
from libc.math cimport NAN, sqrt

from cyibm.kernels.core.arrays cimport rows_of
from cyibm.kernels.core.block cimport GridBlock
from cyibm.kernels.core.loops cimport Task, for_each
from cyibm.kernels.core.primitive cimport (
    Primitive,
    StateView,
    accumulate,
    read_gas,
    view_of,
    zero_gas,
)
from cyibm.kernels.core.space cimport Planar, Spatial, dimensions, space
from cyibm.kernels.core.vector cimport (
    Vector,
    component,
    dot,
    minus,
    moved,
    plus,
    times,
    unit,
    vector,
    vectors_of,
)
from cyibm.kernels.wall.fitting cimport (
    MOST_NODES,
    MOST_TERMS,
    ROOM,
    Ball,
    Cloud,
    Linear,
    Quadratic,
    degree,
    factor,
    gather,
    offset_in,
    weights_for,
)

from cyibm.kernels.core.records import PRIMITIVE

# Nodes come from a ball, in cells, whose centre is lifted off the wall by 0.4 of its radius.
cdef double LINEAR_RADIUS = 1.9
cdef double QUADRATIC_RADIUS = 2.6
cdef double MAX_LEBESGUE = 12  # the limit on sum |w|, by which a fit amplifies noise

cdef struct Weights:  # the arrays that `fit` gives
    int* count
    Py_ssize_t* nodes
    double* weights
    double* pulls
    int width, outputs


def fit(GridBlock block, kind, points, normals, bint quadratic, int threads):
    """Weights that extrapolate the gas in front of a wall to points on it, by least squares.

    Returns (count, nodes, weights, pulls): point n has `count[n]` nodes, none if there is no gas
    near it. `weights[n, node]` holds one weight, for the value, exact for linear fields; or, if
    `quadratic`, also one for the derivative along each axis, exact for quadratic fields. Forcing
    that fit to a value higher by 1 would add `pulls[n]` to its derivatives.
    """
    cdef Py_ssize_t rows = len(points)
    cdef int width = (14, 24, 36, MOST_NODES)[quadratic + 2 * (block.ndim == 3)]
    found = (
        np.empty(rows, np.intc), np.empty((rows, width), np.intp),
        np.empty((rows, width, 1 + block.ndim * quadratic)), np.zeros((rows * quadratic, 3)),
    )
    cdef Fitting job = Fitting.__new__(Fitting)
    job.block, job.kind, job.table = block, <unsigned char*>rows_of(kind, 1), weights_of(found)
    job.points, job.normals = vectors_of(points), vectors_of(normals)
    with nogil:
        for_each(<Task>job.fit, <void*>job, rows, threads)
    return found


@cython.final
cdef class Fitting:
    cdef GridBlock block
    cdef const unsigned char* kind
    cdef const Vector* points
    cdef const Vector* normals
    cdef Weights table

    cdef void fit(self, Py_ssize_t n) noexcept nogil:
        if self.block.ndim == 2 and self.table.outputs > 1:
            fit_point(<Planar*>NULL, <Quadratic*>NULL, self.block, self, n)
        elif self.block.ndim == 2:
            fit_point(<Planar*>NULL, <Linear*>NULL, self.block, self, n)
        elif self.table.outputs > 1:
            fit_point(<Spatial*>NULL, <Quadratic*>NULL, self.block, self, n)
        else:
            fit_point(<Spatial*>NULL, <Linear*>NULL, self.block, self, n)


cdef Weights weights_of(arrays):
    count, nodes, weights, pulls = arrays
    cdef int width = weights.shape[1], outputs = weights.shape[2]
    return Weights(
        <int*>rows_of(count, sizeof(int)), <Py_ssize_t*>rows_of(nodes, width * sizeof(Py_ssize_t)),
        <double*>rows_of(weights, width * outputs * sizeof(double)),
        <double*>rows_of(pulls, sizeof(Vector)), width, outputs,
    )


cdef void fit_point(
    space* dims, degree* _degree, GridBlock block, Fitting job, Py_ssize_t row
) noexcept nogil:
    cdef const unsigned char* kind = job.kind
    cdef const Weights* table = &job.table
    cdef Vector point = job.points[row], normal = job.normals[row]
    cdef Ball ball
    cdef Cloud cloud
    cdef double[MOST_TERMS] target
    cdef int ndim = dimensions(dims), width = table.width
    cdef int outputs = 1 + ndim if degree is Quadratic else 1
    cdef int terms = (ndim + 1) * (ndim + 2) // 2 if degree is Quadratic else 1 + ndim
    cdef double* weights = table.weights + row * width * outputs
    cdef double regularisation = 1e-11
    cdef double[ROOM] for_value, for_slope
    cdef Vector offset
    cdef Py_ssize_t n, output
    ball.origin, ball.way, ball.normal = block.cell_at(point), vector(1, 1, 1), normal
    ball.cell = block.widths(ball.origin)
    ball.radius = QUADRATIC_RADIUS if outputs > 1 else LINEAR_RADIUS
    ball.wall = minus(point, block.place(ball.origin))
    cdef Vector per_cell = vector(  # nothing along a flat axis
        (block.halo[0] > 0) / ball.cell.x, (block.halo[1] > 0) / ball.cell.y,
        (block.halo[2] > 0) / ball.cell.z,
    )
    cdef Vector lift = times(ball.cell, unit(times(normal, per_cell)))
    ball.centre = moved(ball.wall, lift, 0.4 * ball.radius)
    gather(block, kind, &ball, width, &cloud)
    if cloud.count == 0:  # a gap narrower than a cell: take any gas close by
        ball.centre, ball.normal, ball.radius = ball.wall, vector(0, 0, 0), LINEAR_RADIUS
        gather(block, kind, &ball, width, &cloud)
        regularisation = 1e6
    table.count[row] = cloud.count
    if cloud.count == 0:
        return
    for n in range(2 * cloud.pairs):
        offset = times(offset_in(&cloud, n), per_cell)
        cloud.weight[n] /= 1 + dot(offset, offset)
        monomials(offset, ndim, outputs > 1, &cloud.terms[0][n], ROOM)

    # Too few nodes, or nodes in a line, fix the slope poorly: regularise until the fit is stable.
    monomials(vector(0, 0, 0), ndim, outputs > 1, target, 1)
    while True:
        factor(&cloud, terms, regularisation)
        if not weights_for(&cloud, terms, target, for_value) > MAX_LEBESGUE:
            break
        regularisation = max(10 * regularisation, 1e-4)
    for n in range(cloud.count):
        table.nodes[row * width + n], weights[n * outputs] = cloud.node[n], for_value[n]
    for output in range(1, outputs):
        target[output - 1], target[output] = 0, block.finest / component(ball.cell, output - 1)
        weights_for(&cloud, terms, target, for_slope)
        for n in range(cloud.count):
            weights[n * outputs + output] = for_slope[n]
        table.pulls[3 * row + output - 1] = (
            covariance(&cloud, for_slope, for_value) / covariance(&cloud, for_value, for_value)
        )


cdef inline double covariance(const Cloud* cloud, double* one, double* other) noexcept nogil:
    """Of two of a fit's results, from their node weights. A node's variance is 1 / its weight."""
    cdef double total = 0
    cdef int n
    for n in range(cloud.count):
        total += one[n] * other[n] / cloud.weight[n]
    return total


cdef inline void monomials(
    Vector offset, int ndim, bint quadratic, double* terms, int stride
) noexcept nogil:
    cdef int a, b, n = 1 + ndim
    terms[0] = 1
    for a in range(ndim):
        terms[(1 + a) * stride] = component(offset, a)
    for a in range(ndim * quadratic):
        for b in range(a, ndim):
            terms[n * stride] = component(offset, a) * component(offset, b)
            n += 1


def sample(state, double gamma, stencils, int threads, double sutherland=0):
    """Apply weights, as `fit` gives them: an array [point, output] of `PRIMITIVE`.

    Derivatives are per finest spacing. A point with no nodes has NaN for its value, and no slopes.
    With the scaled temperature of Sutherland's law, derivatives are those of `kirchhoff_slopes`.
    """
    cdef Sampling job = Sampling.__new__(Sampling)
    cdef Py_ssize_t rows = len(stencils[0])
    job.state, job.table, job.sutherland = view_of(state, gamma), weights_of(stencils), sutherland
    found = np.empty((rows, job.table.outputs), PRIMITIVE)
    job.values = <Primitive*>rows_of(found, job.table.outputs * sizeof(Primitive))
    with nogil:
        for_each(<Task>job.sample, <void*>job, rows, threads)
    return found


@cython.final
cdef class Sampling:
    cdef StateView state
    cdef Weights table
    cdef double sutherland
    cdef Primitive* values

    cdef void sample(self, Py_ssize_t n) noexcept nogil:
        cdef int output, count = self.table.count[n], outputs = self.table.outputs
        cdef const Py_ssize_t* nodes = self.table.nodes + n * self.table.width
        cdef const double* weights = self.table.weights + n * self.table.width * outputs
        cdef Primitive* own = self.values + n * outputs
        for output in range(1, outputs):
            own[output] = zero_gas()
        if count == 0:
            own[0] = Primitive(vector(NAN, NAN, NAN), NAN, NAN)
        elif outputs == 1:  # the compiler makes a leaner copy for this
            sample_point(&self.state, count, nodes, weights, 1, own)
        else:
            sample_point(&self.state, count, nodes, weights, outputs, own)
        if count and self.sutherland > 0:
            kirchhoff_slopes(&self.state, count, nodes, weights, outputs, self.sutherland, own)


cdef inline void sample_point(
    const StateView* state, int count, const Py_ssize_t* nodes, const double* weights,
    int outputs, Primitive* values,
) noexcept nogil:
    # Summed as differences from one node, so that uniform gas comes out exactly.
    cdef Primitive gas, least = read_gas(state, nodes[0]), anchor = least, value = least
    cdef int n, output
    for n in range(1, count):
        gas = read_gas(state, nodes[n])
        least.pressure = min(least.pressure, gas.pressure)
        least.temperature = min(least.temperature, gas.temperature)
        accumulate(&gas, anchor, -1)
        accumulate(&value, gas, weights[n * outputs])
        for output in range(1, outputs):
            accumulate(values + output, gas, weights[n * outputs + output])
    values[0] = value
    # Extrapolating through a shock could go below zero.
    values.pressure = max(values.pressure, 0.5 * least.pressure)
    values.temperature = max(values.temperature, 0.5 * least.temperature)


cdef void kirchhoff_slopes(
    const StateView* state, int count, const Py_ssize_t* nodes, const double* weights,
    int outputs, double sutherland, Primitive* values,
) noexcept nogil:
    """Replace the derivatives by those of the integral of mu d(psi), over mu at `values[0]`.

    Near a wall the fluxes mu dpsi/dn hardly vary, so that integral is nearly linear even where
    psi is far from it, as on a cold wall under hot gas. It is taken by the midpoint rule.
    """
    cdef Primitive change, offset = zero_gas()
    cdef double ratio, wall = values[0].temperature
    cdef int n, output
    for output in range(1, outputs):
        values[output] = zero_gas()
    for n in range(count):
        change = read_gas(state, nodes[n])
        accumulate(&change, values[0], -1)
        ratio = 1 + 0.5 * change.temperature / wall
        ratio *= sqrt(ratio) * (wall + sutherland) / (ratio * wall + sutherland)
        for output in range(1, outputs):
            accumulate(values + output, change, ratio * weights[n * outputs + output])
        accumulate(&offset, change, ratio * weights[n * outputs])
    values.velocity = plus(values.velocity, offset.velocity)  # the value of the same fit
