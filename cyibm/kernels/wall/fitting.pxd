# Weighted least squares over the gas nodes in front of a wall.

from libc.math cimport ceil, fabs, floor, sqrt

from cyibm.kernels.core.block cimport GAS, Index, GridBlock
from cyibm.kernels.core.vector cimport Vector, component, dot, minus, times, vector

cdef enum:
    MOST_TERMS = 10  # of a quadratic in 3D
    MOST_NODES = 84

# Where to look for nodes, from the node `origin`. The ball is round in the grid's indices.
cdef struct Ball:
    Index origin
    Vector way  # +1 or -1 per axis: -1 reverses that axis
    Vector cell  # the widths of the cell at `origin`
    Vector wall, normal, centre  # true lengths and directions
    double radius  # in cells

cdef struct Cloud:  # the nodes found, and the fit over them
    int count
    Py_ssize_t[MOST_NODES] node
    Vector[MOST_NODES] offset  # from the wall
    double[MOST_NODES] weight
    double[MOST_NODES][MOST_TERMS] terms
    double[MOST_TERMS][MOST_TERMS] lower  # Cholesky's factor, with its diagonal inverted


cdef inline Vector in_cells(GridBlock block, const Ball* ball, Vector a) noexcept nogil:
    """A length over the widths of the ball's cell; nothing along a flat axis."""
    return vector(
        a.x / ball.cell.x if block.halo[0] else 0,
        a.y / ball.cell.y if block.halo[1] else 0,
        a.z / ball.cell.z if block.halo[2] else 0,
    )


cdef inline Vector steps_to(GridBlock block, Index origin, Vector way, Vector a) noexcept nogil:
    """The cells that lie between a node and an offset from it, each counted along `way`."""
    return vector(
        way.x * block.steps_over(0, origin.i, way.x * a.x) if block.halo[0] else 0,
        way.y * block.steps_over(1, origin.j, way.y * a.y) if block.halo[1] else 0,
        way.z * block.steps_over(2, origin.k, way.z * a.z) if block.halo[2] else 0,
    )


cdef inline Vector offset_of(
    GridBlock block, Index origin, Vector way, int i, int j, int k
) noexcept nogil:
    """The inverse of `steps_to`."""
    return vector(
        way.x * block.span(0, origin.i, way.x * i), way.y * block.span(1, origin.j, way.y * j),
        way.z * block.span(2, origin.k, way.z * k),
    )


cdef inline void gather(
    GridBlock block, const unsigned char* kind, const Ball* ball, int most, Cloud* cloud
) noexcept nogil:
    """The gas nodes of the ball in front of the wall, with weights that fade to zero at its rim."""
    cdef int[3] first, last
    cdef int axis, i, j, k
    cdef double fade, per_square = 1 / (ball.radius * ball.radius)
    cdef Py_ssize_t node
    cdef Vector offset, from_centre, centre = steps_to(block, ball.origin, ball.way, ball.centre)
    cdef Vector wall = times(
        ball.wall, vector(block.halo[0] > 0, block.halo[1] > 0, block.halo[2] > 0)
    )
    for axis in range(3):
        first[axis] = last[axis] = 0
        if block.halo[axis]:
            first[axis] = <int>ceil(component(centre, axis) - ball.radius)
            last[axis] = <int>floor(component(centre, axis) + ball.radius)
    cloud.count = 0
    for k in range(first[2], last[2] + 1):
        for j in range(first[1], last[1] + 1):
            for i in range(first[0], last[0] + 1):
                from_centre = minus(vector(i, j, k), centre)
                fade = 1 - dot(from_centre, from_centre) * per_square
                if fade < 1e-6 or cloud.count == most:
                    continue
                node = block.stencil_node(
                    ball.origin.i + <int>ball.way.x * i,
                    ball.origin.j + <int>ball.way.y * j,
                    ball.origin.k + <int>ball.way.z * k,
                )
                if node < 0 or kind[node] != GAS:
                    continue
                offset = minus(offset_of(block, ball.origin, ball.way, i, j, k), wall)
                if dot(offset, ball.normal) > -1e-5 * block.finest:
                    cloud.node[cloud.count], cloud.offset[cloud.count] = node, offset
                    cloud.weight[cloud.count] = fade * fade
                    cloud.count += 1


cdef inline void factor(Cloud* cloud, int terms, double regularisation) noexcept nogil:
    """Cholesky's factorisation of the normal equations.

    Tikhonov regularisation pulls every coefficient but the constant towards zero.
    """
    cdef double[MOST_TERMS][MOST_TERMS] sums
    cdef double total
    cdef int a, b, n
    for a in range(terms):
        for b in range(terms):
            sums[a][b] = 0
    for n in range(cloud.count):
        for a in range(terms):
            total = cloud.weight[n] * cloud.terms[n][a]
            for b in range(a + 1):
                sums[a][b] += total * cloud.terms[n][b]
    for a in range(terms):
        for b in range(a + 1):
            total = sums[a][b] + (regularisation * sums[0][0] if a == b > 0 else 0)
            for n in range(b):
                total -= cloud.lower[a][n] * cloud.lower[b][n]
            cloud.lower[a][b] = 1 / sqrt(total) if a == b else total * cloud.lower[b][b]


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
        total = target[a]
        for b in range(a):
            total -= cloud.lower[a][b] * answer[b]
        answer[a] = total * cloud.lower[a][a]
    for a in range(terms - 1, -1, -1):
        for b in range(a + 1, terms):
            answer[a] -= cloud.lower[b][a] * answer[b]
        answer[a] *= cloud.lower[a][a]
    for n in range(cloud.count):
        total = 0
        for a in range(terms):
            total += answer[a] * cloud.terms[n][a]
        weights[n * stride] = total * cloud.weight[n]
        gain += fabs(weights[n * stride])
    return gain
