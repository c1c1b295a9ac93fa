# Weighted least squares over the gas nodes in front of a wall.

from libc.math cimport fabs

from cyibm.kernels.core.block cimport GAS, HALO, Index, GridBlock, along_axis
from cyibm.kernels.core.pair cimport Pair, both, pair_added, pair_at, pair_product, twice
from cyibm.kernels.core.vector cimport Vector, component, vector

cdef enum:
    MOST_TERMS = 10  # of a quadratic in 3D
    MOST_NODES = 84
    WIDEST_BALL = 7  # in nodes
    ROOM = MOST_NODES + WIDEST_BALL + 1  # in a cloud's arrays

# A routine that takes a pointer to `degree` is compiled for each; see core/space.pxd.
cdef struct Linear:
    char unused

cdef struct Quadratic:
    char unused

ctypedef fused degree:
    Linear
    Quadratic

# Where to look for nodes, from the node `origin`. The ball is round in the grid's indices.
cdef struct Ball:
    Index origin
    Vector way  # +1 or -1 per axis: -1 reverses that axis
    Vector cell  # the widths of the cell at `origin`
    Vector wall, normal, centre  # true lengths and directions
    double radius  # in cells

cdef struct Line:  # the nodes that a ball spans along one axis
    int count
    Py_ssize_t[WIDEST_BALL] part  # their `stencil_part`
    double[WIDEST_BALL] offset  # from the wall
    double[WIDEST_BALL] height  # the offset's part along the normal
    double[WIDEST_BALL] square  # of their distance from the centre, in radii

# The nodes found, and the fit over them. They are worked on in pairs, so an odd one out is followed
# by one of no weight.
cdef struct Cloud:
    int count, pairs
    Py_ssize_t[ROOM] node
    double[3][ROOM] offset  # from the wall
    double[ROOM] weight
    double[MOST_TERMS][ROOM] terms
    double[MOST_TERMS][MOST_TERMS] lower  # L of L D L^T, with the inverse of D on its diagonal


cdef inline Vector offset_in(const Cloud* cloud, Py_ssize_t n) noexcept nogil:
    return vector(cloud.offset[0][n], cloud.offset[1][n], cloud.offset[2][n])


cdef inline int rounded_down(double value) noexcept nogil:
    return <int>value - (value < <int>value)


cdef inline int rounded_up(double value) noexcept nogil:
    return -rounded_down(-value)


cdef inline double steps_to(
    GridBlock block, Index origin, Vector way, int axis, double distance
) noexcept nogil:
    """The cells that lie between a node and an offset from it, both counted along `way`."""
    cdef double sign = component(way, axis)
    if not block.halo[axis]:
        return 0
    return sign * block.steps_over(axis, along_axis(origin, axis), sign * distance)


cdef inline double offset_of(
    GridBlock block, Index origin, Vector way, int axis, int steps
) noexcept nogil:
    """The inverse of `steps_to`."""
    cdef double sign = component(way, axis)
    return sign * block.span(axis, along_axis(origin, axis), sign * steps)


cdef inline Py_ssize_t part_of(
    GridBlock block, Index origin, Vector way, int axis, int steps
) noexcept nogil:
    return block.stencil_part(axis, along_axis(origin, axis) + <int>component(way, axis) * steps)


cdef inline void trace(GridBlock block, const Ball* ball, int axis, Line* line) noexcept nogil:
    """It leaves out the nodes that lie past a side."""
    line.count, line.part[0], line.offset[0], line.height[0], line.square[0] = 1, 0, 0, 0, 0
    if not block.halo[axis]:
        return
    cdef double centre = steps_to(block, ball.origin, ball.way, axis, component(ball.centre, axis))
    cdef double wall = component(ball.wall, axis), normal = component(ball.normal, axis)
    cdef double per_square = 1 / (ball.radius * ball.radius)
    cdef int own = along_axis(ball.origin, axis), sign = <int>component(ball.way, axis)
    cdef int steps, n = 0, first = rounded_up(centre - ball.radius)
    cdef bint is_plain = not block.stretched[axis] and (
        WIDEST_BALL <= own + sign * first < block.cells[axis] - WIDEST_BALL
    )
    for steps in range(first, first + rounded_up(2 * ball.radius)):
        if is_plain:
            line.part[n] = (HALO + own + sign * steps) * block.stride[axis]
            line.offset[n] = steps * block.spacing[axis] - wall
        else:
            line.part[n] = part_of(block, ball.origin, ball.way, axis, steps)
            line.offset[n] = offset_of(block, ball.origin, ball.way, axis, steps) - wall
        line.height[n] = line.offset[n] * normal
        line.square[n] = (steps - centre) * (steps - centre) * per_square
        n += line.part[n] >= 0
    line.count = n


cdef inline void gather(
    GridBlock block, const unsigned char* kind, const Ball* ball, int most, Cloud* cloud
) noexcept nogil:
    """The gas nodes of the ball in front of the wall, with weights that fade to zero at its rim."""
    cdef Line x, y, z
    cdef Py_ssize_t i, j, k, row, count = 0
    cdef double fade, row_fade, behind
    trace(block, ball, 0, &x)
    trace(block, ball, 1, &y)
    trace(block, ball, 2, &z)
    for k in range(z.count):
        for j in range(y.count):
            row, row_fade = y.part[j] + z.part[k], 1 - (y.square[j] + z.square[k])
            behind = -1e-5 * block.finest - (y.height[j] + z.height[k])
            for i in range(x.count):
                # Every node is written, and only a good one kept: a branch would be mispredicted.
                fade = row_fade - x.square[i]
                cloud.node[count], cloud.weight[count] = row + x.part[i], fade * fade
                cloud.offset[0][count], cloud.offset[1][count] = x.offset[i], y.offset[j]
                cloud.offset[2][count] = z.offset[k]
                count += (fade >= 1e-6) & (x.height[i] > behind) & (kind[row + x.part[i]] == GAS)
            count = min(count, most)
    cloud.count, cloud.pairs, cloud.weight[count] = count, (count + 1) // 2, 0
    cloud.offset[0][count] = cloud.offset[1][count] = cloud.offset[2][count] = 0


cdef inline void factor(Cloud* cloud, int terms, double regularisation) noexcept nogil:
    """The factors L D L^T of the normal equations.

    Tikhonov regularisation pulls every coefficient but the constant towards zero.
    """
    cdef double[MOST_TERMS][MOST_TERMS] sums  # and then L D
    cdef Pair[MOST_TERMS * MOST_TERMS] totals  # the lower triangle, row after row
    cdef Pair weighted
    cdef Py_ssize_t a, b, n, entry
    for entry in range(terms * (terms + 1) // 2):
        totals[entry] = twice(0)
    for n in range(0, cloud.count, 2):
        for a in range(terms):
            weighted = pair_product(pair_at(&cloud.weight[n]), pair_at(&cloud.terms[a][n]))
            for b in range(a + 1):
                entry = a * (a + 1) // 2 + b
                totals[entry] = pair_added(totals[entry], weighted, pair_at(&cloud.terms[b][n]))
    for a in range(terms):
        for b in range(a + 1):
            sums[a][b] = both(totals[a * (a + 1) // 2 + b])
        if a > 0:
            sums[a][a] += regularisation * sums[0][0]
        for b in range(a + 1):
            for n in range(b):
                sums[a][b] -= sums[a][n] * cloud.lower[b][n]
            cloud.lower[a][b] = 1 / sums[a][a] if a == b else sums[a][b] * cloud.lower[b][b]


cdef inline double weights_for(
    const Cloud* cloud, int terms, const double* target, double* weights
) noexcept nogil:
    """The node weights that give the fit's value where the terms are `target`.

    `weights` needs `ROOM` places. Returns the Lebesgue constant, sum |w|: the most by which the fit
    can amplify noise.
    """
    cdef double[MOST_TERMS] answer
    cdef double total, gain = 0
    cdef Py_ssize_t a, b, n
    for a in range(terms):
        answer[a] = target[a]
        for b in range(a):
            answer[a] -= cloud.lower[a][b] * answer[b]
    for a in range(terms - 1, -1, -1):
        answer[a] *= cloud.lower[a][a]
        for b in range(a + 1, terms):
            answer[a] -= cloud.lower[b][a] * answer[b]
    for n in range(2 * cloud.pairs):
        total = answer[0]  # the first term is the constant
        for a in range(1, terms):
            total += answer[a] * cloud.terms[a][n]
        weights[n] = total * cloud.weight[n]
        gain += fabs(weights[n])
    return gain
