"""Reading the gas at points between nodes, and on walls, from gas nodes alone."""

import numpy as np

from cython.parallel cimport prange
from libc.math cimport ceil, fabs, floor, sqrt

from cyibm.kernels.lattice cimport GAS, Lattice
from cyibm.kernels.primitive cimport Layout, Primitive, accumulate, layout_of, read_gas
from cyibm.kernels.real cimport real
from cyibm.kernels.vector cimport Vector, component, dot, load, minus, vector

cdef enum:
    MOST_TERMS = 10  # of a quadratic in 3D
    MOST_NODES = 84

# Nodes come from a ball, in cells, whose centre is lifted off the wall by 0.4 of its radius.
cdef double LINEAR_RADIUS = 1.9
cdef double QUADRATIC_RADIUS = 2.6
cdef double WILDEST = 12  # the most that a fit's weights may sum to, by magnitude

cdef struct Cloud:  # the nodes around a point
    int count
    Py_ssize_t[MOST_NODES] node
    double[MOST_NODES] weight
    double[MOST_NODES][MOST_TERMS] terms


def fit(
    Lattice lattice, const unsigned char[::1] kind, const double[:, ::1] points,
    const double[:, ::1] normals, bint quadratic, int threads,
):
    """Weights that extrapolate the gas in front of a wall to points on it, by least squares.

    Returns (count, nodes, weights): point n has `count[n]` nodes, none if there is no gas near it.
    `weights[n, node]` holds one weight, for the value, exact for linear fields; or, if `quadratic`,
    also one for the derivative along each axis, exact for quadratic fields.
    """
    cdef Py_ssize_t n, rows = points.shape[0]
    cdef int width = (14, 24, 36, MOST_NODES)[quadratic + 2 * (lattice.ndim == 3)]
    cdef int outputs = 1 + lattice.ndim * quadratic
    cdef int[::1] count = np.empty(rows, np.intc)
    cdef Py_ssize_t[:, ::1] nodes = np.empty((rows, width), np.intp)
    cdef double[:, :, ::1] weights = np.empty((rows, width, outputs))
    for n in prange(rows, nogil=True, schedule="guided", num_threads=threads):
        count[n] = fit_point(
            lattice, &kind[0], load(&points[n, 0]), load(&normals[n, 0]), outputs, width,
            &nodes[n, 0], &weights[n, 0, 0],
        )
    return count.base, nodes.base, weights.base


cdef int fit_point(
    Lattice lattice, const unsigned char* kind, Vector point, Vector normal, int outputs, int width,
    Py_ssize_t* nodes, double* weights,
) noexcept nogil:
    cdef Cloud cloud
    cdef double radius = QUADRATIC_RADIUS if outputs > 1 else LINEAR_RADIUS
    cdef int terms = 1 + lattice.ndim if outputs == 1 else 6 if lattice.ndim == 2 else 10
    cdef double stiffness = 1e-11
    cdef int n, axis
    gather(lattice, kind, point, normal, radius, width, &cloud)
    if cloud.count == 0:  # a gap narrower than a cell: take any gas close by
        gather(lattice, kind, point, vector(0, 0, 0), LINEAR_RADIUS, width, &cloud)
        stiffness = 1e6
    if cloud.count == 0:
        return 0
    # Too few nodes, or nodes in a line, cannot carry a slope far: flatten the fit until tame.
    while solve(&cloud, terms, outputs, stiffness, weights) > WILDEST:
        stiffness = max(10 * stiffness, 1e-4)
    for n in range(cloud.count):
        nodes[n] = cloud.node[n]
        for axis in range(outputs - 1):
            weights[n * outputs + 1 + axis] *= lattice.finest / lattice.spacing[axis]
    return cloud.count


cdef void gather(
    Lattice lattice, const unsigned char* kind, Vector point, Vector normal, double radius,
    int width, Cloud* cloud,
) noexcept nogil:
    """The gas nodes of the ball that lie in front of the wall's tangent plane."""
    cdef double[3] wall, lift  # in cells
    cdef int[3] first, last
    cdef int axis, i, j, k
    cdef double fade
    cdef Py_ssize_t node
    cdef Vector offset, from_centre
    for axis in range(3):
        wall[axis] = lift[axis] = first[axis] = last[axis] = 0
        if lattice.halo[axis]:
            wall[axis] = lattice.fractional_index(axis, component(point, axis))
            lift[axis] = 0.4 * radius * component(normal, axis)
            first[axis] = <int>ceil(wall[axis] + lift[axis] - radius)
            last[axis] = <int>floor(wall[axis] + lift[axis] + radius)
    cloud.count = 0
    for k in range(first[2], last[2] + 1):
        for j in range(first[1], last[1] + 1):
            for i in range(first[0], last[0] + 1):
                offset = minus(vector(i, j, k), load(wall))
                from_centre = minus(offset, load(lift))
                fade = 1 - dot(from_centre, from_centre) / (radius * radius)
                if fade < 1e-6 or cloud.count == width:
                    continue
                node = lattice.interior_node(i, j, k)
                if node < 0 or kind[node] != GAS:
                    continue
                if dot(minus(lattice.position(i, j, k), point), normal) < -1e-6 * lattice.finest:
                    continue
                cloud.node[cloud.count] = node
                cloud.weight[cloud.count] = fade * fade / (1 + dot(offset, offset))
                monomials(offset, lattice.ndim, cloud.terms[cloud.count])
                cloud.count += 1


cdef inline void monomials(Vector offset, int ndim, double* terms) noexcept nogil:
    cdef int a, b, n = 1 + ndim
    terms[0], terms[1], terms[2], terms[3] = 1, offset.x, offset.y, offset.z
    for a in range(1, ndim + 1):
        for b in range(a, ndim + 1):
            terms[n] = terms[a] * terms[b]
            n += 1


cdef double solve(
    const Cloud* cloud, int terms, int outputs, double stiffness, double* weights
) noexcept nogil:
    """Solve the normal equations by Cholesky's method, with a penalty on all but the constant.

    Returns the summed magnitude of the value's weights: how much the fit amplifies noise.
    """
    cdef double[MOST_TERMS][MOST_TERMS] lower
    cdef double[MOST_TERMS] answer
    cdef double total, gain = 0
    cdef int a, b, n, output
    for a in range(terms):
        for b in range(a + 1):
            total = stiffness * lower[0][0] * lower[0][0] if a == b > 0 else 0
            for n in range(cloud.count):
                total += cloud.weight[n] * cloud.terms[n][a] * cloud.terms[n][b]
            for n in range(b):
                total -= lower[a][n] * lower[b][n]
            lower[a][b] = sqrt(total) if a == b else total / lower[b][b]
    for output in range(outputs):
        for a in range(terms):
            total = a == output
            for b in range(a):
                total -= lower[a][b] * answer[b]
            answer[a] = total / lower[a][a]
        for a in range(terms - 1, -1, -1):
            for b in range(a + 1, terms):
                answer[a] -= lower[b][a] * answer[b]
            answer[a] /= lower[a][a]
        for n in range(cloud.count):
            total = 0
            for a in range(terms):
                total += answer[a] * cloud.terms[n][a]
            weights[n * outputs + output] = total * cloud.weight[n]
            gain += fabs(total * cloud.weight[n]) * (output == 0)
    return gain


def sample(
    const real[:, ::1] state, double gamma, const int[::1] count, const Py_ssize_t[:, ::1] nodes,
    const double[:, :, ::1] weights, int threads,
):
    """Apply weights, as `fit` gives them: [point, output, (u, v, w, p, p / rho)].

    Derivatives are per finest spacing. Points with no nodes come out as zeros.
    """
    cdef Layout layout = layout_of(state.shape[0], state.shape[1], gamma)
    cdef double[:, :, ::1] values = np.zeros((count.shape[0], weights.shape[2], 5))
    cdef Py_ssize_t n
    if count.shape[0] < 500:
        threads = 1
    for n in prange(count.shape[0], nogil=True, schedule="static", num_threads=threads):
        if count[n]:
            sample_point(
                &state[0, 0], layout, count[n], &nodes[n, 0], &weights[n, 0, 0], weights.shape[2],
                <Primitive*>&values[n, 0, 0],
            )
    return values.base


cdef void sample_point(
    const real* state, Layout layout, int count, const Py_ssize_t* nodes, const double* weights,
    int outputs, Primitive* values,
) noexcept nogil:
    # Summed as differences from one node, so that uniform gas comes out exactly.
    cdef Primitive gas, least = read_gas(state + nodes[0], layout), anchor = least
    cdef int n, output
    values[0] = anchor
    for n in range(1, count):
        gas = read_gas(state + nodes[n], layout)
        least.pressure = min(least.pressure, gas.pressure)
        least.temperature = min(least.temperature, gas.temperature)
        accumulate(&gas, anchor, -1)
        for output in range(outputs):
            accumulate(values + output, gas, weights[n * outputs + output])
    # Extrapolating through a shock could go below zero.
    values.pressure = max(values.pressure, 0.5 * least.pressure)
    values.temperature = max(values.temperature, 0.5 * least.temperature)
