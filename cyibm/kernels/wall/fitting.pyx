"""Weighted least squares over the gas nodes in front of a wall.

`gather` the nodes, `factorise` their normal equations in some basis, and `solve` for the weights
that give a result. With P the nodes' terms, W their trust and t what is wanted of each coefficient,

    weights = W P (P^T W P)^-1 t.
"""

from libc.math cimport fabs

from cyibm.kernels.core.block cimport GAS
from cyibm.kernels.core.vector cimport component, dot, transformed, vector
from cyibm.kernels.wall.lines cimport Line, line_from, offset_of, part_of, rounded_up, steps_to

# Nodes in a line leave some coefficients free, so every fit is regularised by this much. Rounding
# errors grow by its inverse. A second solution takes back its bias, but for its square.
cdef double DAMPING = 1e-8

cdef struct Span:  # the nodes that a ball spans along one axis
    int count
    Py_ssize_t[WIDEST_BALL] part
    double[WIDEST_BALL] offset  # from the wall
    double[WIDEST_BALL] square  # of the distance from the ball's centre, over its radius


cdef void gather(
    Fit* fit, GridBlock block, const unsigned char[::1] kind, const Ball* ball
) noexcept nogil:
    """The gas in the ball and in front of its wall, with a trust that fades to 0 at its rim."""
    cdef Span x, y, z
    span_ball(block, ball, 0, &x)
    span_ball(block, ball, 1, &y)
    span_ball(block, ball, 2, &z)
    cdef Vector place
    cdef double fade, behind = -1e-5 * block.finest
    cdef Py_ssize_t node
    cdef int i, j, k, count = 0
    for k in range(z.count):
        for j in range(y.count):
            for i in range(x.count):
                node = x.part[i] + y.part[j] + z.part[k]
                fade = 1 - (y.square[j] + z.square[k]) - x.square[i]
                place = vector(x.offset[i], y.offset[j], z.offset[k])
                fit.node[count], fit.trust[count] = node, fade * fade
                fit.x[0][count], fit.x[1][count], fit.x[2][count] = place.x, place.y, place.z
                # Each is written and only some are counted: a branch would be mispredicted.
                count += (
                    (fade > 1e-6) & (dot(place, ball.normal) > behind)
                    & (node >= 0) & (kind[max(node, 0)] == GAS)
                )
    for i in range(count):
        place = transformed(ball.axes, vector(fit.x[0][i], fit.x[1][i], fit.x[2][i]))
        fit.x[0][i], fit.x[1][i], fit.x[2][i] = place.x, place.y, place.z
        place.x -= ball.focus
        fit.trust[i] /= ball.softness + dot(place, place)
    fit.ndim, fit.count = block.ndim, count


cdef inline void span_ball(GridBlock block, const Ball* ball, int axis, Span* span) noexcept nogil:
    if not block.halo[axis]:
        span.count, span.part[0], span.offset[0], span.square[0] = 1, 0, 0, 0
        return
    cdef Line line = line_from(block, ball.origin, axis)
    cdef double centre = steps_to(block, line, component(ball.centre, axis))
    cdef double per_square = 1 / (ball.radius * ball.radius)
    cdef int n, first = rounded_up(centre - ball.radius)
    span.count = rounded_up(2 * ball.radius)
    for n in range(span.count):
        span.part[n] = part_of(block, line, first + n)
        span.offset[n] = offset_of(block, line, first + n) - component(ball.wall, axis)
        span.square[n] = (first + n - centre) * (first + n - centre) * per_square


cdef void factorise(Fit* fit, Basis basis) noexcept nogil:
    """P^T W P = L D L^T. The fit must have a node."""
    cdef double[MOST_NODES] trusted
    cdef double[MOST_TERMS] row  # of L D
    cdef double total
    cdef int a, b, n
    list_terms(fit, basis)
    for a in range(fit.terms):
        for n in range(fit.count):
            trusted[n] = fit.trust[n] * fit.term[a][n]
        for b in range(a + 1):
            total = 0
            for n in range(fit.count):
                total += trusted[n] * fit.term[b][n]
            for n in range(b):
                total -= row[n] * fit.lower[b][n]
            row[b] = total
            if b < a:
                fit.lower[a][b] = total * fit.lower[b][b]
        if a == 0:
            fit.damping = DAMPING * row[0]
        fit.lower[a][a] = 1 / (row[a] + fit.damping if a else row[a])


cdef inline void list_terms(Fit* fit, Basis basis) noexcept nogil:
    cdef int a, b, n, terms = 1 if basis == CONSTANT else 1 + fit.ndim
    for n in range(fit.count):
        fit.term[0][n], fit.term[2][n], fit.term[3][n] = 1, fit.x[1][n], fit.x[2][n]
        fit.term[1][n] = fit.x[0][n] * fit.x[0][n] if basis == EVEN else fit.x[0][n]
    if basis == QUADRATIC or basis == EVEN:
        for a in range(1 if basis == EVEN else 0, fit.ndim):
            for b in range(a + 1):
                for n in range(fit.count):
                    fit.term[terms][n] = fit.x[a][n] * fit.x[b][n]
                terms += 1
    fit.terms = terms


cdef void solve(const Fit* fit, double value, Vector slope, Answer* answer) noexcept nogil:
    """For `value` times the constant coefficient, plus `slope` times the next three."""
    cdef double[MOST_TERMS] target, forward
    cdef double* solution = answer.solution
    cdef double total, gain = 0
    cdef int a, b, n, _lap
    for a in range(fit.terms):
        target[a] = value if a == 0 else component(slope, a - 1) if a <= fit.ndim else 0
        solution[a] = 0
    for _lap in range(2):
        for a in range(fit.terms):
            total = target[a] + fit.damping * solution[a] if a else target[a]
            for b in range(a):
                total -= fit.lower[a][b] * forward[b]
            forward[a] = total
        for a in range(fit.terms - 1, -1, -1):
            total = forward[a] * fit.lower[a][a]
            for b in range(a + 1, fit.terms):
                total -= fit.lower[b][a] * solution[b]
            solution[a] = total
    for n in range(fit.count):
        total = solution[0]
        for a in range(1, fit.terms):
            total += solution[a] * fit.term[a][n]
        answer.weight[n] = total * fit.trust[n]
        gain += fabs(answer.weight[n])
    answer.gain = gain
