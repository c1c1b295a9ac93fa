"""Weighted least squares over the gas nodes in front of a wall, for `LANES` points at once.

`begin` some fits, `aim` each lane at its ball of nodes, `gather` those, and `solve`. All lanes run
through the same box of places, and give no weight to those that they lack. So no fit depends on the
others in its company.
"""

from libc.string cimport memset

from cyibm.kernels.core.block cimport GAS, HALO, along_axis
from cyibm.kernels.core.lanes cimport any_nonzero, everywhere, if_positive, magnitudes, vectorised
from cyibm.kernels.core.space cimport Planar, Spatial, dimensions, space
from cyibm.kernels.core.vector cimport component
from cyibm.kernels.wall.steps cimport offset_of, part_of, rounded_up, steps_to

# Nodes in a line leave some coefficients free, so every fit is regularised by this much. Rounding
# errors grow by its inverse. A second solution takes back its bias, but for its square.
cdef double DAMPING = 1e-8

cdef double[4] IS_GAS = [kind == GAS for kind in range(4)]

# Like `space` in core/space.pxd, this compiles a routine once for each `Basis`.
cdef struct Linear:
    char unused

cdef struct Quadratic:
    char unused

cdef struct Even:
    char unused

ctypedef fused polynomial:
    Linear
    Quadratic
    Even


cdef void begin(
    Fits* fits, GridBlock block, Basis basis, double radius, double softness
) noexcept nogil:
    """For balls of up to this `radius`."""
    cdef int axis
    memset(fits, 0, <char*>&fits.places - <char*>fits)  # so that idle lanes read a real node
    fits.basis, fits.ndim, fits.softness = basis, block.ndim, softness
    fits.radius = everywhere(radius)
    for axis in range(3):
        fits.lines[axis].count = rounded_up(2 * radius) if block.halo[axis] else 1


cdef void aim(Fits* fits, int lane, GridBlock block, const Ball* ball) noexcept nogil:
    aim_any(fits, lane, block, ball)


cdef vectorised aim_any(Fits* fits, int lane, GridBlock block, const Ball* ball) noexcept nogil:
    each(fits.focus)[lane], each(fits.radius)[lane] = ball.focus, ball.radius
    aim_along(fits, lane, block, ball, 0)
    aim_along(fits, lane, block, ball, 1)
    if block.ndim == 3:
        aim_along(fits, lane, block, ball, 2)


cdef inline void aim_along(
    Fits* fits, Py_ssize_t lane, GridBlock block, const Ball* ball, int axis
) noexcept nogil:
    cdef Lines* lines = &fits.lines[axis]
    cdef Py_ssize_t n, count = lines.count
    each(fits.normal[axis])[lane] = component(ball.normal, axis)
    for n in range(3):
        each(fits.axes[n][axis])[lane] = component(ball.axes[n], axis)
    if not block.halo[axis]:
        return
    cdef double centre = steps_to(block, ball.origin, ball.way, axis, component(ball.centre, axis))
    cdef double wall = component(ball.wall, axis), spacing = block.spacing[axis]
    cdef int first = rounded_up(centre - ball.radius), sign = <int>component(ball.way, axis)
    cdef int start = along_axis(ball.origin, axis) + sign * first, end = start + sign * (count - 1)
    cdef Py_ssize_t part, stride = block.stride[axis]
    cdef double steps = first
    each(lines.lead)[lane] = first - centre
    if not block.stretched[axis] and 0 <= min(start, end) and max(start, end) < block.cells[axis]:
        for n in range(count):
            lines.part[n][lane], each(lines.past[n])[lane] = (HALO + start + sign * n) * stride, 0
            each(lines.offset[n])[lane], steps = steps * spacing - wall, steps + 1
        return
    for n in range(count):  # the same, on any grid and across its sides
        part = part_of(block, ball.origin, ball.way, axis, first + n)
        steps = offset_of(block, ball.origin, ball.way, axis, first + n)
        lines.part[n][lane], each(lines.past[n])[lane] = max(part, 0), part < 0
        each(lines.offset[n])[lane] = steps - wall


cdef void gather(Fits* fits, GridBlock block, const unsigned char* kind) noexcept nogil:
    """Find the gas nodes, and sum the normal equations."""
    gather_any(fits, kind, 1e-5 * block.finest)


cdef vectorised gather_any(Fits* fits, const unsigned char* kind, double tolerance) noexcept nogil:
    if fits.ndim == 2:
        gather_in(<Planar*>NULL, fits, kind, tolerance)
    else:
        gather_in(<Spatial*>NULL, fits, kind, tolerance)


cdef inline void gather_in(
    space* dims, Fits* fits, const unsigned char* kind, double tolerance
) noexcept nogil:
    find_places(dims, fits, kind, tolerance)
    if fits.basis == LINEAR:
        sum_equations(dims, <Linear*>NULL, fits)
    elif fits.basis == QUADRATIC:
        sum_equations(dims, <Quadratic*>NULL, fits)
    else:
        sum_equations(dims, <Even*>NULL, fits)


cdef inline void find_places(
    space* dims, Fits* fits, const unsigned char* kind, double tolerance
) noexcept nogil:
    """The gas in each ball and in front of its wall, with weights that fade to zero at its rim."""
    cdef Lanes[3][WIDEST_BALL] square, height  # each axis's part of them
    cdef Lanes apart, row_fade, row_height, weight, is_gas = everywhere(0)
    cdef Lanes per_square = everywhere(1) / (fits.radius * fits.radius)
    cdef Py_ssize_t[LANES] row
    cdef Py_ssize_t i, j, k, axis, lane, node, places = 0
    for axis in range(3):
        apart = fits.lines[axis].lead
        for i in range(fits.lines[axis].count):
            square[axis][i] = apart * apart * per_square + fits.lines[axis].past[i]
            height[axis][i] = fits.lines[axis].offset[i] * fits.normal[axis]
            apart += everywhere(1)
    for k in range(fits.lines[2].count):
        for j in range(fits.lines[1].count):
            row_fade = everywhere(1) - (square[1][j] + square[2][k])
            row_height = tolerance + (height[1][j] + height[2][k])
            for lane in range(LANES):
                row[lane] = fits.lines[1].part[j][lane] + fits.lines[2].part[k][lane]
            for i in range(fits.lines[0].count):
                for lane in range(LANES):
                    fits.node[places][lane] = node = row[lane] + fits.lines[0].part[i][lane]
                    each(is_gas)[lane] = IS_GAS[kind[node]]
                weight = row_fade - square[0][i]
                weight = if_positive(weight - 1e-6, weight * weight * is_gas)
                fits.weight[places] = weight = if_positive(row_height + height[0][i], weight)
                fits.place[places] = Place(i, j, k)
                places += any_nonzero(weight)  # with no branch, which would be mispredicted
    fits.places = places


cdef inline int count_of(space* dims, polynomial* _basis) noexcept nogil:
    if polynomial is Linear:
        return 1 + dimensions(dims)
    else:
        return (dimensions(dims) + 1) * (dimensions(dims) + 2) // 2 - (polynomial is Even)


cdef inline void terms_at(
    space* dims, polynomial* _basis, const Fits* fits, Place place, Lanes* x, Lanes* terms
) noexcept nogil:
    """Write a place's coordinates, and its terms."""
    cdef Py_ssize_t a, b, n = 1 + dimensions(dims)
    for a in range(dimensions(dims)):
        x[a] = fits.axes[a][0] * fits.lines[0].offset[place.i]
        x[a] += fits.axes[a][1] * fits.lines[1].offset[place.j]
        if space is Spatial:
            x[a] += fits.axes[a][2] * fits.lines[2].offset[place.k]
        terms[1 + a] = x[a]
    terms[0] = everywhere(1)
    if polynomial is Even:
        terms[1] = x[0] * x[0]
    if polynomial is not Linear:
        for a in range(polynomial is Even, dimensions(dims)):
            for b in range(a + 1):
                terms[n] = x[a] * x[b]
                n += 1


cdef inline Py_ssize_t entry(Py_ssize_t row, Py_ssize_t column) noexcept nogil:
    """Its place among the `sums`."""
    return row * (row + 1) // 2 + column


cdef inline void sum_equations(space* dims, polynomial* basis, Fits* fits) noexcept nogil:
    cdef Lanes[MOST_SUMS] sums
    cdef Lanes[MOST_TERMS] terms
    cdef Lanes[3] x
    cdef Lanes weight, distance
    cdef Py_ssize_t a, b, n, count = count_of(dims, basis)
    for n in range(entry(count, 0)):
        sums[n] = everywhere(0)
    for n in range(fits.places):
        terms_at(dims, basis, fits, fits.place[n], x, terms)
        distance = fits.softness + (x[0] - fits.focus) * (x[0] - fits.focus)
        for a in range(1, dimensions(dims)):
            distance += x[a] * x[a]
        fits.weight[n] = weight = fits.weight[n] / distance
        for a in range(count):
            for b in range(a + 1):
                sums[entry(a, b)] += weight * terms[a] * terms[b]
    for n in range(entry(count, 0)):
        fits.sums[n] = sums[n]


cdef void solve(const Fits* fits, const Question* question, Answer* answer) noexcept nogil:
    """A lane with no nodes gets NaN."""
    solve_any(fits, question, answer)


cdef vectorised solve_any(
    const Fits* fits, const Question* question, Answer* answer
) noexcept nogil:
    if fits.ndim == 2:
        solve_in(<Planar*>NULL, fits, question, answer)
    else:
        solve_in(<Spatial*>NULL, fits, question, answer)


cdef inline void solve_in(
    space* dims, const Fits* fits, const Question* question, Answer* answer
) noexcept nogil:
    if fits.basis == LINEAR:
        weigh(dims, <Linear*>NULL, fits, question, answer)
    elif fits.basis == QUADRATIC:
        weigh(dims, <Quadratic*>NULL, fits, question, answer)
    else:
        weigh(dims, <Even*>NULL, fits, question, answer)


cdef inline void weigh(
    space* dims, polynomial* basis, const Fits* fits, const Question* question, Answer* answer
) noexcept nogil:
    """A node's weight is its own, times the polynomial whose coefficients solve the equations."""
    cdef Lanes[MOST_TERMS] solution, terms
    cdef Lanes[3] x
    cdef Lanes weight, gain = everywhere(0), moment = everywhere(0)
    cdef Py_ssize_t a, n, count = count_of(dims, basis)
    solve_equations(fits, question, count, solution)
    for n in range(fits.places):
        terms_at(dims, basis, fits, fits.place[n], x, terms)
        weight = solution[0]
        for a in range(1, count):
            weight += solution[a] * terms[a]
        answer.weight[n] = weight = weight * fits.weight[n]
        gain, moment = gain + magnitudes(weight), moment + weight * x[0]
    answer.gain, answer.moment = gain, moment


cdef inline void solve_equations(
    const Fits* fits, const Question* question, Py_ssize_t count, Lanes* solution
) noexcept nogil:
    """By the factors L D L^T. `lower` is L, with the inverse of D on its diagonal."""
    cdef Lanes[MOST_TERMS][MOST_TERMS] lower
    cdef Lanes[MOST_TERMS] row  # of L D
    cdef Lanes damping = DAMPING * fits.sums[0]
    cdef Py_ssize_t a, b, n, lap
    for a in range(count):
        for b in range(a + 1):
            row[b] = fits.sums[entry(a, b)]
            if a == b > 0:
                row[b] += damping + question.regularisation * fits.sums[0]
            for n in range(b):
                row[b] -= row[n] * lower[b][n]
            lower[a][b] = everywhere(1) / row[a] if a == b else row[b] * lower[b][b]

    for lap in range(2):
        for a in range(count):
            row[a] = question.target[a] + damping * solution[a] if lap and a else question.target[a]
            for b in range(a):
                row[a] -= lower[a][b] * row[b]
        for a in range(count - 1, -1, -1):
            solution[a] = row[a] * lower[a][a]
            for b in range(a + 1, count):
                solution[a] -= lower[b][a] * solution[b]
