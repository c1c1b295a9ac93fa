"""Inverse-distance weights: the three-step scheme of Mo, Lien, Zhang and Cronin (2018).

Predict the image point by inverse distance weighting, enforce the wall condition at the boundary
point, correct the image with that value. The weights depend on geometry alone, so they are found
once, here, and `reconstruction` uses them at every stage.
"""

import numpy as np

from cython.parallel cimport prange
from libc.math cimport ceil, fabs, floor, pow

from cyibm.kernels.lattice cimport GAS, HALO, Index, Lattice
from cyibm.kernels.mirrors cimport Mirror, outward
from cyibm.kernels.stencils cimport Stencils
from cyibm.kernels.vector cimport Vector, component, dot, vector
from cyibm.kernels.wall cimport Reflection

cdef double TINY = 1e-6  # the paper's d_tiny, in cells

cdef struct Rule:
    double power
    double radius
    bint synchronous
    bint as_printed
    bint compact  # the fit's fallback: no correction step, and no gas from behind the wall


def weigh(
    Lattice lattice, const unsigned char[::1] kind, const Mirror[::1] mirrors, Rule rule,
    double furthest, int threads,
):
    """The stencils of weight 1 / d^power within the rule's radius, in cells, of each image.

    An empty stencil widens until it finds gas, or stays empty once it is `furthest` cells wide.
    """
    cdef Py_ssize_t n, rows = mirrors.shape[0]
    cdef Stencils stencils
    cdef int width = 14 if lattice.ndim == 2 else 36  # enough for the paper's radius
    rule.radius *= lattice.coarsest
    while True:
        stencils = Stencils(rows, width)
        for n in prange(rows, nogil=True, schedule="guided", num_threads=threads):
            weigh_row(lattice, &kind[0], &mirrors[n], rule, furthest, stencils, n)
        if np.max(stencils.count, initial=0) <= width:
            return stencils
        width = np.max(stencils.count)


cdef inline double weight_at(double squared, double power) noexcept nogil:
    """1 / d^power from d^2, in cells."""
    squared = max(squared, TINY * TINY)
    return 1 / squared if power == 2 else pow(squared, -0.5 * power)


cdef void weigh_row(
    Lattice lattice, const unsigned char* kind, const Mirror* mirror, Rule rule, double furthest,
    Stencils stencils, Py_ssize_t row,
) noexcept nogil:
    cdef Reflection* by = <Reflection*>&stencils.reflections[row, 0]
    cdef double height, depth = fabs(mirror.depth)
    cdef double total = collect(lattice, kind, mirror, rule, stencils, row, &height)
    cdef int n
    while stencils.count[row] == 0 and rule.radius < furthest * lattice.coarsest:
        rule.radius += 0.5 * lattice.coarsest
        rule.compact &= rule.radius < HALO * lattice.coarsest
        total = collect(lattice, kind, mirror, rule, stencils, row, &height)
    for n in range(min(stencils.count[row], stencils.nodes.shape[1])):
        stencils.weights[row, n] /= total

    by.keep = total / (total + weight_at((depth / lattice.finest) ** 2, rule.power))
    if rule.compact:
        by.keep = 1 if mirror.depth >= 0 else depth / max(height, depth)
    by.lever, by.slope_keep = depth, by.keep
    if not rule.as_printed:
        # The prediction is the value at the stencil's centroid, not at the image point. A given
        # gradient must act over that distance, or the heat flux is wrong on any grid.
        by.lever = max(height, 0.5 * depth, TINY * lattice.finest)
        by.slope_keep = depth / by.lever
    elif rule.synchronous:
        # Solving steps two and three together is step two with the lever depth / keep. That
        # grows without bound as the ghost nears the wall, so stop it at the stencil's far edge.
        by.lever = min(depth / by.keep, depth + rule.radius)
    if mirror.depth < 0:  # a fresh node takes the corrected image value itself
        by.keep, by.slope_keep = -by.keep, -by.slope_keep


cdef double collect(
    Lattice lattice, const unsigned char* kind, const Mirror* mirror, Rule rule, Stencils stencils,
    Py_ssize_t row, double* height,
) noexcept nogil:
    """List the gas nodes in range, as far as the row has room, and return their total weight.

    `height` becomes their weighted distance from the wall's tangent plane.
    """
    cdef Index ghost = lattice.index(mirror.node)
    cdef Vector way = outward(lattice, ghost), offset
    cdef Vector normal = vector(
        way.x * mirror.normal[0], way.y * mirror.normal[1], way.z * mirror.normal[2]
    )
    cdef double[3] image, step  # in finest spacings, with each axis pointing outward
    cdef int[3] first, last
    cdef double reach = rule.radius / lattice.finest * (1 + 1e-5), total = 0, moment = 0, weight
    # A fresh node looks a cell ahead: just uncovered by a corner, it has other gas beside it.
    cdef double ahead = lattice.finest if rule.compact and mirror.depth < 0 else 0
    cdef double above = fabs(mirror.depth) + ahead  # the image, over the wall
    cdef double behind = -above / lattice.finest - 1e-5 if rule.compact else -reach
    cdef int axis, i, j, k, count = 0
    cdef Py_ssize_t node

    for axis in range(3):
        step[axis] = lattice.spacing[axis] / lattice.finest
        image[axis] = first[axis] = last[axis] = 0
        if lattice.halo[axis]:
            image[axis] = (mirror.depth + above) * component(normal, axis) / lattice.finest
            first[axis] = <int>ceil((image[axis] - reach) / step[axis])
            last[axis] = <int>floor((image[axis] + reach) / step[axis])
    for k in range(first[2], last[2] + 1):
        for j in range(first[1], last[1] + 1):
            for i in range(first[0], last[0] + 1):
                offset = vector(
                    i * step[0] - image[0], j * step[1] - image[1], k * step[2] - image[2]
                )
                if dot(offset, offset) > reach * reach or dot(offset, normal) < behind:
                    continue
                node = lattice.interior_node(
                    ghost.i + <int>way.x * i, ghost.j + <int>way.y * j, ghost.k + <int>way.z * k
                )
                if node < 0 or kind[node] != GAS:
                    continue
                weight = weight_at(dot(offset, offset), rule.power)
                if count < stencils.nodes.shape[1]:
                    stencils.nodes[row, count], stencils.weights[row, count] = node, weight
                total += weight
                moment += weight * dot(offset, normal)
                count += 1
    stencils.count[row] = count
    height[0] = above + lattice.finest * moment / total if count else 0
    return total
