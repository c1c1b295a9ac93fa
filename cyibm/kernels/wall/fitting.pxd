# Weighted least squares over the gas nodes in front of a wall.

from libc.math cimport ceil, fabs, floor

from cyibm.kernels.core.block cimport GAS, Index, GridBlock, along_axis
from cyibm.kernels.core.vector cimport Vector, component, dot, vector

cdef enum:
    MOST_TERMS = 10  # of a quadratic in 3D
    MOST_NODES = 84
    WIDEST_BALL = 7  # in nodes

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
    double[WIDEST_BALL] square  # of their distance from the centre, in cells

cdef struct Cloud:  # the nodes found, and the fit over them
    int count
    Py_ssize_t[MOST_NODES + 1] node
    Vector[MOST_NODES + 1] offset  # from the wall
    double[MOST_NODES + 1] weight
    double[MOST_NODES][MOST_TERMS] terms
    double[MOST_TERMS][MOST_TERMS] lower  # L of L D L^T, with the inverse of D on its diagonal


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
    if not block.halo[axis]:
        line.count, line.part[0], line.offset[0], line.square[0] = 1, 0, 0, 0
        return
    cdef double centre = steps_to(block, ball.origin, ball.way, axis, component(ball.centre, axis))
    cdef int n, first = <int>ceil(centre - ball.radius)
    line.count = <int>floor(centre + ball.radius) + 1 - first
    for n in range(line.count):
        line.part[n] = part_of(block, ball.origin, ball.way, axis, first + n)
        line.offset[n] = offset_of(block, ball.origin, ball.way, axis, first + n)
        line.offset[n] -= component(ball.wall, axis)
        line.square[n] = (first + n - centre) * (first + n - centre)


cdef inline void gather(
    GridBlock block, const unsigned char* kind, const Ball* ball, int most, Cloud* cloud
) noexcept nogil:
    """The gas nodes of the ball in front of the wall, with weights that fade to zero at its rim."""
    cdef Line x, y, z
    cdef int i, j, k, count = 0
    cdef double fade, per_square = 1 / (ball.radius * ball.radius), behind = -1e-5 * block.finest
    cdef Py_ssize_t node
    cdef Vector offset, normal = ball.normal
    trace(block, ball, 0, &x)
    trace(block, ball, 1, &y)
    trace(block, ball, 2, &z)
    for k in range(z.count):
        for j in range(y.count):
            for i in range(x.count):
                # Every node is written, and only a good one kept: a branch would be mispredicted.
                fade = 1 - (x.square[i] + (y.square[j] + z.square[k])) * per_square
                node = x.part[i] + (y.part[j] + z.part[k])
                offset = vector(x.offset[i], y.offset[j], z.offset[k])
                cloud.node[count], cloud.offset[count] = node, offset
                cloud.weight[count] = fade * fade
                count += (
                    (fade >= 1e-6) & (node >= 0) & (kind[max(node, 0)] == GAS)
                    & (dot(offset, normal) > behind) & (count < most)
                )
    cloud.count = count


cdef inline void factor(Cloud* cloud, int terms, double regularisation) noexcept nogil:
    """The factors L D L^T of the normal equations.

    Tikhonov regularisation pulls every coefficient but the constant towards zero.
    """
    cdef double[MOST_TERMS][MOST_TERMS] sums  # and then L D
    cdef double total
    cdef int a, b, n
    for a in range(terms):
        for b in range(a + 1):
            sums[a][b] = 0
    for n in range(cloud.count):
        for a in range(terms):
            total = cloud.weight[n] * cloud.terms[n][a]
            for b in range(a + 1):
                sums[a][b] += total * cloud.terms[n][b]
    for a in range(terms):
        if a > 0:
            sums[a][a] += regularisation * sums[0][0]
        for b in range(a + 1):
            for n in range(b):
                sums[a][b] -= sums[a][n] * cloud.lower[b][n]
            cloud.lower[a][b] = 1 / sums[a][a] if a == b else sums[a][b] * cloud.lower[b][b]


cdef inline double weights_for(
    const Cloud* cloud, int terms, const double* target, double* weights, int stride
) noexcept nogil:
    """The node weights that give the fit's value where the terms are `target`.

    Returns the Lebesgue constant, sum |w|: the most by which the fit can amplify noise.
    """
    cdef double[MOST_TERMS] answer
    cdef double total, gain = 0
    cdef int a, b, n
    for a in range(terms):
        answer[a] = target[a]
        for b in range(a):
            answer[a] -= cloud.lower[a][b] * answer[b]
    for a in range(terms - 1, -1, -1):
        answer[a] *= cloud.lower[a][a]
        for b in range(a + 1, terms):
            answer[a] -= cloud.lower[b][a] * answer[b]
    for n in range(cloud.count):
        total = answer[0]  # the first term is the constant
        for a in range(1, terms):
            total += answer[a] * cloud.terms[n][a]
        weights[n * stride] = total * cloud.weight[n]
        gain += fabs(weights[n * stride])
    return gain
