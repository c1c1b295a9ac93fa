"""The paper's weights for the prediction step: w(d) = 1 / d^q, over the gas nodes near I."""

from cython.parallel cimport prange
from libc.math cimport INFINITY, ceil, fabs, floor, pow

from cyibm.kernels.core.block cimport GAS, HALO, Index, GridBlock
from cyibm.kernels.wall.fitting cimport offset_of, steps_to
from cyibm.kernels.wall.ghost_points cimport GhostPoint, outward
from cyibm.kernels.wall.stencils cimport Coefficients, Stencils
from cyibm.kernels.core.vector cimport (
    Vector,
    dot,
    length,
    load,
    minus,
    moved,
    scaled,
    times,
    vector,
)

cdef double TINY = 1e-6  # the paper's d_tiny, in cells

cdef struct Rule:
    double power  # the paper's q
    double radius  # the paper's R_I, in cells
    bint synchronous
    bint as_printed
    bint compact  # for `LeastSquares`: no correction step, and no gas from behind the wall


def weigh(
    GridBlock block, const unsigned char[::1] kind, const GhostPoint[::1] ghosts, Rule rule,
    double furthest, int threads,
):
    """The stencils of weight 1 / d^power within the rule's radius, in cells, of each image.

    An empty stencil widens until it finds gas, or stays empty once it is `furthest` cells wide.
    """
    cdef Py_ssize_t n, rows = ghosts.shape[0]
    cdef Stencils stencils
    cdef int width = 14 if block.ndim == 2 else 36  # enough for the paper's radius
    while True:
        stencils = Stencils(rows, width)
        for n in prange(rows, nogil=True, schedule="guided", num_threads=threads):
            weigh_row(block, &kind[0], &ghosts[n], rule, furthest, stencils, n)
        for n in range(rows):
            width = max(width, stencils.count[n])
        if width == stencils.nodes.shape[1]:
            return stencils


cdef inline double weight_at(double squared, double power) noexcept nogil:
    """The w(d) of Eq. (5), 1 / max(d, d_tiny)^q, from d^2 in cells."""
    squared = max(squared, TINY * TINY)
    return 1 / squared if power == 2 else pow(squared, -0.5 * power)


cdef void weigh_row(
    GridBlock block, const unsigned char* kind, const GhostPoint* ghost, Rule rule, double furthest,
    Stencils stencils, Py_ssize_t row,
) noexcept nogil:
    cdef double height
    cdef double total = collect(block, kind, ghost, rule, stencils, row, &height)
    cdef double cell = block.widest(block.index(ghost.node))
    cdef int n
    while stencils.count[row] == 0 and rule.radius < furthest:
        rule.radius += 0.5
        rule.compact &= rule.radius < HALO
        total = collect(block, kind, ghost, rule, stencils, row, &height)
    for n in range(min(stencils.count[row], stencils.nodes.shape[1])):
        stencils.weights[row, n] /= total
    stencils.coefficients[row] = coefficients(rule, ghost.depth, height, total, cell)


cdef Coefficients coefficients(
    Rule rule, double signed_depth, double height, double total, double cell
) noexcept nogil:
    """For a stencil of `total` weight whose centroid is at `height` above the wall."""
    cdef double depth = fabs(signed_depth)  # |x_I - x_O|
    cdef double ratio = total / (total + weight_at((depth / cell) ** 2, rule.power))  # Eq. (20)
    if rule.compact:
        ratio = 1 if signed_depth >= 0 else depth / max(height, depth)
    cdef Coefficients found = Coefficients(ratio, ratio, depth)
    if not rule.as_printed:
        # The prediction is the value at the stencil's centroid, not at the image point. A given
        # gradient must act over that distance, or the heat flux is wrong on any grid.
        found.wall_distance = max(height, 0.5 * depth, TINY * cell)
        found.gradient_ratio = depth / found.wall_distance
    elif rule.synchronous:
        # Eq. (21) solves the last two steps together. Its solution is that of Eq. (22) with the
        # distance |x_I - x_O| / ratio. That grows without bound as the ghost nears the wall, so
        # it is cut off at the stencil's far edge.
        found.wall_distance = min(depth / ratio, depth + rule.radius * cell)
    if signed_depth < 0:  # a fresh node is its own image point: Eq. (1a) must give psi_I back
        found.value_ratio, found.gradient_ratio = -found.value_ratio, -found.gradient_ratio
    return found


cdef double collect(
    GridBlock block, const unsigned char* kind, const GhostPoint* ghost, Rule rule,
    Stencils stencils, Py_ssize_t row, double* height,
) noexcept nogil:
    """List the gas nodes of Eq. (3), |x_I - x_N| <= R_I, and return their total weight.

    Those for which the row has no room are only counted. `height` becomes the nodes' weighted
    distance from the wall's tangent plane. Distances are in the cell's greatest width; for a
    compact rule, in its own width along each axis.
    """
    cdef Index cell = block.index(ghost.node)
    cdef Vector way = outward(block, cell), normal = times(way, load(ghost.normal))
    cdef Vector offset, apart, widths = block.widths(cell)
    cdef double widest = block.widest(cell), size = length(times(widths, normal))
    cdef Vector units = widths if rule.compact else vector(widest, widest, widest)
    cdef double reach = rule.radius * (1 + 1e-5), total = 0, moment = 0, weight
    # A fresh node searches a cell further out. Behind a corner, the gas right beside it has
    # passed along the body's other face, and is not the gas that this wall acts on.
    cdef double ahead = size if rule.compact and ghost.depth < 0 else 0
    cdef double above = fabs(ghost.depth) + ahead  # the search's centre, above the wall
    cdef double behind = -above - 1e-5 * block.finest if rule.compact else -INFINITY
    cdef Vector image = times(
        scaled(normal, ghost.depth + above),
        vector(block.halo[0] > 0, block.halo[1] > 0, block.halo[2] > 0),
    )
    cdef Vector first = steps_to(block, cell, way, moved(image, units, -reach))
    cdef Vector last = steps_to(block, cell, way, moved(image, units, reach))
    cdef int i, j, k, count = 0
    cdef Py_ssize_t node
    for k in range(<int>ceil(first.z), <int>floor(last.z) + 1):
        for j in range(<int>ceil(first.y), <int>floor(last.y) + 1):
            for i in range(<int>ceil(first.x), <int>floor(last.x) + 1):
                offset = minus(offset_of(block, cell, way, i, j, k), image)
                apart = vector(offset.x / units.x, offset.y / units.y, offset.z / units.z)
                if dot(apart, apart) > reach * reach or dot(offset, normal) < behind:
                    continue
                node = block.stencil_node(
                    cell.i + <int>way.x * i, cell.j + <int>way.y * j, cell.k + <int>way.z * k
                )
                if node < 0 or kind[node] != GAS:
                    continue
                weight = weight_at(dot(apart, apart), rule.power)
                if count < stencils.nodes.shape[1]:
                    stencils.nodes[row, count], stencils.weights[row, count] = node, weight
                total += weight
                moment += weight * dot(offset, normal)
                count += 1
    stencils.count[row] = count
    height[0] = above + moment / total if count else 0
    return total
