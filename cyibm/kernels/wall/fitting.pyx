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
                fit.node[count], fit.trust[count], fit.place[count] = node, fade * fade, place
                # Each is written and only some are counted: a branch would be mispredicted.
                count += (
                    (fade > 1e-6) & (dot(place, ball.normal) > behind)
                    & (node >= 0) & (kind[max(node, 0)] == GAS)
                )
    for i in range(count):
        fit.place[i] = place = transformed(ball.axes, fit.place[i])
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
    cdef int n
    for n in range(fit.count):
        fit.terms = list_terms(fit.place[n], fit.ndim, basis, &fit.term[n][0])
    # The compiler unrolls a copy for each size that it is given; these are the commonest.
    if fit.terms == 3:
        factorise_in(fit, 3)
    elif fit.terms == 5:
        factorise_in(fit, 5)
    else:
        factorise_in(fit, fit.terms)


cdef inline int list_terms(Vector at, int ndim, Basis basis, double* term) noexcept nogil:
    """Returns how many of them the basis has."""
    term[0], term[1], term[2], term[3] = 1, at.x * at.x if basis == EVEN else at.x, at.y, at.z
    if basis == CONSTANT or basis == LINEAR:
        return 1 if basis == CONSTANT else 1 + ndim
    cdef int count = 3 + ndim
    term[count - 2], term[count - 1] = at.x * at.y, at.y * at.y
    if ndim == 3:
        term[6], term[7], term[8], count = at.x * at.z, at.y * at.z, at.z * at.z, 9
    term[count] = at.x * at.x
    return count + (basis == QUADRATIC)


cdef inline void factorise_in(Fit* fit, int terms) noexcept nogil:
    cdef double[MOST_TERMS][MOST_TERMS] sums  # P^T W P, and then L D
    cdef int a, b, n
    for a in range(terms):
        for b in range(a + 1):
            sums[a][b] = 0
    for n in range(fit.count):
        for a in range(terms):
            for b in range(a + 1):
                sums[a][b] += fit.trust[n] * fit.term[n][a] * fit.term[n][b]
    fit.damping = DAMPING * sums[0][0]
    for a in range(terms):
        sums[a][a] += fit.damping if a else 0
        for b in range(a + 1):
            for n in range(b):
                sums[a][b] -= sums[a][n] * fit.lower[b][n]
            fit.lower[a][b] = 1 / sums[a][a] if b == a else sums[a][b] * fit.lower[b][b]


cdef void solve(const Fit* fit, double value, Vector slope, Answer* answer) noexcept nogil:
    """For `value` times the constant coefficient, plus `slope` times the next three."""
    if fit.terms == 3:
        solve_in(fit, 3, value, slope, answer)
    elif fit.terms == 5:
        solve_in(fit, 5, value, slope, answer)
    else:
        solve_in(fit, fit.terms, value, slope, answer)


cdef inline void solve_in(
    const Fit* fit, int terms, double value, Vector slope, Answer* answer
) noexcept nogil:
    cdef double[MOST_TERMS] target, forward, solution
    cdef double total, gain = 0
    cdef int a, b, n, _lap
    for a in range(terms):
        target[a] = value if a == 0 else component(slope, a - 1) if a <= fit.ndim else 0
        solution[a] = 0
    for _lap in range(2):
        for a in range(terms):
            total = target[a] + fit.damping * solution[a] if a else target[a]
            for b in range(a):
                total -= fit.lower[a][b] * forward[b]
            forward[a] = total
        for a in range(terms - 1, -1, -1):
            total = forward[a] * fit.lower[a][a]
            for b in range(a + 1, terms):
                total -= fit.lower[b][a] * solution[b]
            solution[a] = total
    for n in range(fit.count):
        total = solution[0]
        for a in range(1, terms):
            total += solution[a] * fit.term[n][a]
        answer.weight[n] = total * fit.trust[n]
        gain += fabs(answer.weight[n])
    answer.gain, answer.constant = gain, solution[0]
