"""Reading the gas at points between nodes, and on walls, from gas nodes alone."""

cimport cython
from libc.math cimport NAN, sqrt
from libc.string cimport memset

from cyibm.kernels.core.arrays cimport DOUBLE, INDEX, INT, new_array, new_zeros, rows_of
from cyibm.kernels.core.block cimport GridBlock
from cyibm.kernels.core.lanes cimport LANES, each
from cyibm.kernels.core.loops cimport Task, for_each
from cyibm.kernels.core.primitive cimport (
    Primitive,
    StateView,
    accumulate,
    read_gas,
    view_of,
    zero_gas,
)
from cyibm.kernels.core.vector cimport (
    Vector,
    along,
    component,
    dot,
    minus,
    moved,
    plus,
    times,
    transformed,
    unit,
    vector,
    vectors_of,
)
from cyibm.kernels.wall.fitting cimport (
    LINEAR,
    QUADRATIC,
    Answer,
    Ball,
    Fits,
    Question,
    aim,
    begin,
    gather,
    has,
    solve,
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
    cdef int width = (15, 25, 41, 89)[quadratic + 2 * (block.ndim == 3)]
    found = (
        new_array(INT, rows), new_array(INDEX, rows, width),
        new_array(DOUBLE, rows, width, 1 + block.ndim * quadratic),
        new_zeros(DOUBLE, rows * quadratic, 3),
    )
    cdef Fitting job = Fitting.__new__(Fitting)
    job.block, job.kind, job.table = block, <unsigned char*>rows_of(kind, 1), weights_of(found)
    job.points, job.normals = vectors_of(points), vectors_of(normals)
    job.rows = rows
    for_each(<Task>job.fit, <void*>job, (rows + LANES - 1) // LANES, threads, 32 // LANES)
    return found


@cython.final
cdef class Fitting:
    cdef GridBlock block
    cdef const unsigned char* kind
    cdef const Vector* points
    cdef const Vector* normals
    cdef Weights table
    cdef Py_ssize_t rows

    cdef void fit(self, Py_ssize_t group) noexcept nogil:
        cdef Py_ssize_t first = group * LANES
        cdef int lane, axis, lanes = min(self.rows - first, LANES)
        cdef bint is_quadratic = self.table.outputs > 1, again = False
        cdef double per_cell, radius = QUADRATIC_RADIUS if is_quadratic else LINEAR_RADIUS
        cdef Fits fits
        cdef Question question
        cdef Answer value, slope
        cdef Vector[LANES] cells
        begin(&fits, self.block, QUADRATIC if is_quadratic else LINEAR, radius, 1)
        memset(&question, 0, sizeof(question))
        for lane in range(lanes):
            cells[lane] = self.pose(first + lane, self.normals[first + lane], radius, &fits, lane)
            each(question.target[0])[lane] = 1
        gather(&fits, self.block, self.kind)
        for lane in range(lanes):
            if each(fits.sums[0])[lane] == 0:  # a gap narrower than a cell: take any gas close by
                self.pose(first + lane, vector(0, 0, 0), LINEAR_RADIUS, &fits, lane)
                each(question.regularisation)[lane], again = 1e6, True
        if again:
            gather(&fits, self.block, self.kind)

        solve_stably(&fits, &question, &value, lanes)
        for lane in range(lanes):
            self.keep(first + lane, 0, &fits, &value, lane)
        for axis in range(self.table.outputs - 1):
            for lane in range(lanes):
                each(question.target[axis])[lane] = 0
                per_cell = self.block.finest / component(cells[lane], axis)
                each(question.target[1 + axis])[lane] = per_cell
            solve(&fits, &question, &slope)
            for lane in range(lanes):
                self.keep(first + lane, 1 + axis, &fits, &slope, lane)
                self.table.pulls[3 * (first + lane) + axis] = pull(&fits, &value, &slope, lane)

    cdef inline Vector pose(
        self, Py_ssize_t row, Vector normal, double radius, Fits* fits, int lane
    ) noexcept nogil:
        """Give a lane this row. Its coordinates are in cells, whose widths are returned."""
        cdef Ball ball
        cdef int axis
        ball.origin, ball.way = self.block.cell_at(self.points[row]), vector(1, 1, 1)
        ball.normal, ball.radius, ball.focus = normal, radius, 0
        ball.wall = ball.centre = minus(self.points[row], self.block.place(ball.origin))
        cdef Vector cell = self.block.widths(ball.origin)
        for axis in range(3):  # nothing along a flat axis
            ball.axes[axis] = along(axis, (self.block.halo[axis] > 0) / component(cell, axis))
        if dot(normal, normal) > 0:
            normal = unit(transformed(ball.axes, normal))
            ball.centre = moved(ball.wall, times(cell, normal), 0.4 * radius)
        aim(fits, lane, self.block, &ball)
        return cell

    cdef inline void keep(
        self, Py_ssize_t row, int output, const Fits* fits, const Answer* answer, Py_ssize_t lane
    ) noexcept nogil:
        cdef Py_ssize_t place, count = 0, outputs = self.table.outputs, width = self.table.width
        cdef Py_ssize_t* nodes = self.table.nodes + row * width
        cdef double* weights = self.table.weights + row * width * outputs + output
        for place in range(fits.places):
            nodes[count] = fits.node[place][lane]
            weights[count * outputs] = each(answer.weight[place])[lane]
            count = min(count + has(fits, place, lane), width - 1)
        self.table.count[row] = count


cdef void solve_stably(
    const Fits* fits, Question* question, Answer* value, int lanes
) noexcept nogil:
    """Too few nodes, or nodes in a line, fix the slope poorly: regularise until all is stable."""
    cdef double* regularisation = each(question.regularisation)
    cdef bint again = True
    cdef int lane
    while again:
        solve(fits, question, value)
        again = False
        for lane in range(lanes):
            if each(value.gain)[lane] > MAX_LEBESGUE:
                regularisation[lane], again = max(10 * regularisation[lane], 1e-4), True


cdef double pull(
    const Fits* fits, const Answer* value, const Answer* slope, int lane
) noexcept nogil:
    """cov(slope, value) / var(value), where a node's variance is 1 / its weight."""
    cdef double share, covariance = 0, variance = 0
    cdef int place
    for place in range(fits.places):
        if has(fits, place, lane):
            share = each(value.weight[place])[lane] / each(fits.weight[place])[lane]
            covariance += share * each(slope.weight[place])[lane]
            variance += share * each(value.weight[place])[lane]
    return covariance / variance if variance else 0


cdef Weights weights_of(arrays):
    count, nodes, weights, pulls = arrays
    cdef int width = weights.shape[1], outputs = weights.shape[2]
    return Weights(
        <int*>rows_of(count, sizeof(int)), <Py_ssize_t*>rows_of(nodes, width * sizeof(Py_ssize_t)),
        <double*>rows_of(weights, width * outputs * sizeof(double)),
        <double*>rows_of(pulls, sizeof(Vector)), width, outputs,
    )


def sample(GridBlock block, state, double gamma, stencils, int threads, double sutherland=0):
    """Apply weights, as `fit` gives them: an array [point, output] of `PRIMITIVE`.

    Derivatives are per finest spacing. A point with no nodes has NaN for its value, and no slopes.
    With the scaled temperature of Sutherland's law, derivatives are those of `kirchhoff_slopes`.
    """
    cdef Sampling job = Sampling.__new__(Sampling)
    cdef Py_ssize_t rows = len(stencils[0])
    job.state, job.table = view_of(state, block, gamma), weights_of(stencils)
    job.sutherland = sutherland
    found = new_array(PRIMITIVE, rows, job.table.outputs)
    job.values = <Primitive*>rows_of(found, job.table.outputs * sizeof(Primitive))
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
