"""The paper's weights for the prediction step: w(d) = 1 / d^q, over the gas nodes near I."""

cimport cython
from libc.math cimport INFINITY, fabs, pow

from cyibm.kernels.core.block cimport GAS, HALO, GridBlock, Index
from cyibm.kernels.core.vector cimport Vector, component, dot, length, scaled, times, vector
from cyibm.kernels.wall.ghost_points cimport GhostPoint
from cyibm.kernels.wall.lines cimport (
    Line,
    line_from,
    offset_of,
    part_of,
    rounded_down,
    rounded_up,
    steps_to,
)
from cyibm.kernels.wall.stencils cimport Coefficients, GhostStencils

cdef double TINY = 1e-6  # the paper's d_tiny, in cells

cdef struct Rule:
    double power  # the paper's q
    double radius  # the paper's R_I, in cells
    bint synchronous
    bint as_printed
    bint compact  # for `LeastSquares`: no correction step, and no gas from behind the wall

cdef struct Found:
    int count
    double total  # of the weights
    double height  # the nodes' weighted distance from the wall's tangent plane


@cython.final
cdef class ByDistance(GhostStencils):
    """Stencils of weight 1 / d^power within the rule's radius, in cells, of each image.

    An empty stencil widens until it finds gas, or stays empty once it is `furthest` cells wide.
    """

    cdef Rule rule
    cdef double furthest

    def __init__(self, GridBlock block, kind, points, Rule rule, double furthest, int threads):
        self.rule, self.furthest = rule, furthest
        width = (8 if rule.compact else 14) * (1 if block.ndim == 2 else 3)
        GhostStencils.__init__(self, block, kind, points, width, threads)

    cdef int weigh(self, Py_ssize_t row) noexcept nogil:
        cdef Rule rule = self.rule
        cdef Index cell = self.block.index(self.ghosts[row].node)
        cdef Found found = self.collect(row, cell, rule)
        cdef int n
        while found.count == 0 and rule.radius < self.furthest:
            rule.radius += 0.5
            rule.compact &= rule.radius < HALO
            found = self.collect(row, cell, rule)
        for n in range(min(found.count, self.weight.shape[1])):
            self.weight[row, n] /= found.total
        self.coefficients[row] = coefficients(
            rule, self.ghosts[row].depth, found, self.block.widest(cell)
        )
        return found.count

    cdef Found collect(self, Py_ssize_t row, Index cell, Rule rule) noexcept nogil:
        """List the gas nodes of Eq. (3), |x_I - x_N| <= R_I.

        Distances are in the cell's greatest width; for a compact rule, in its own along each axis.
        """
        cdef const GhostPoint* ghost = &self.ghosts[row]
        cdef Vector offset, apart, widths = self.block.widths(cell)
        cdef double weight, widest = self.block.widest(cell), reach = rule.radius * (1 + 1e-5)
        cdef Vector units = widths if rule.compact else vector(widest, widest, widest)
        cdef double above = fabs(ghost.depth)  # the search's centre, above the wall
        # A fresh node searches a cell further out. Behind a corner, the gas right beside it has
        # passed along the body's other face, and is not the gas that this wall acts on.
        if rule.compact and ghost.depth < 0:
            above += length(times(widths, ghost.normal))
        cdef double behind = -above - 1e-5 * self.block.finest if rule.compact else -INFINITY
        cdef Vector image = times(
            scaled(ghost.normal, ghost.depth + above),
            vector(self.block.halo[0] > 0, self.block.halo[1] > 0, self.block.halo[2] > 0),
        )
        cdef Line[3] line
        cdef int[3] first, last
        cdef int axis, i, j, k
        cdef double centre, radius
        for axis in range(3):
            line[axis], centre = line_from(self.block, cell, axis), component(image, axis)
            radius = line[axis].way * reach * component(units, axis)
            first[axis] = rounded_up(steps_to(self.block, line[axis], centre - radius))
            last[axis] = rounded_down(steps_to(self.block, line[axis], centre + radius))

        cdef Found found = Found(0, 0, 0)
        cdef Py_ssize_t node, part
        units = vector(1 / units.x, 1 / units.y, 1 / units.z)
        for k in range(first[2], last[2] + 1):
            offset.z = offset_of(self.block, line[2], k) - image.z
            for j in range(first[1], last[1] + 1):
                offset.y = offset_of(self.block, line[1], j) - image.y
                part = part_of(self.block, line[1], j) + part_of(self.block, line[2], k)
                for i in range(first[0], last[0] + 1):
                    offset.x = offset_of(self.block, line[0], i) - image.x
                    apart = times(offset, units)
                    if dot(apart, apart) > reach * reach or dot(offset, ghost.normal) < behind:
                        continue
                    node = part + part_of(self.block, line[0], i)
                    if node < 0 or self.kind[node] != GAS:
                        continue
                    weight = weight_at(dot(apart, apart), rule.power)
                    if found.count < self.node.shape[1]:
                        self.node[row, found.count], self.weight[row, found.count] = node, weight
                    found.count, found.total = found.count + 1, found.total + weight
                    found.height += weight * dot(offset, ghost.normal)
        found.height = above + found.height / found.total if found.count else 0
        return found


cdef inline double weight_at(double squared, double power) noexcept nogil:
    """The w(d) of Eq. (5), 1 / max(d, d_tiny)^q, from d^2 in cells."""
    squared = max(squared, TINY * TINY)
    return 1 / squared if power == 2 else pow(squared, -0.5 * power)


cdef Coefficients coefficients(
    Rule rule, double signed_depth, Found nodes, double cell
) noexcept nogil:
    cdef double depth = fabs(signed_depth)  # |x_I - x_O|
    cdef double ratio
    if rule.compact:
        ratio = depth / max(nodes.height, depth, TINY * cell)
    else:
        ratio = nodes.total / (nodes.total + weight_at((depth / cell) ** 2, rule.power))  # Eq. (20)
    cdef Coefficients found = Coefficients(ratio, ratio, depth)
    if not rule.as_printed:
        # The prediction is the value at the stencil's centroid, not at the image point. A given
        # gradient must act over that distance, or the heat flux is wrong on any grid.
        found.wall_distance = max(nodes.height, 0.5 * depth, TINY * cell)
        found.gradient_ratio = depth / found.wall_distance
    elif rule.synchronous:
        # Eq. (21) solves the last two steps together. Its solution is that of Eq. (22) with the
        # distance |x_I - x_O| / ratio. That grows without bound as the ghost nears the wall, so
        # it is cut off at the stencil's far edge.
        found.wall_distance = min(depth / ratio, depth + rule.radius * cell)
    if signed_depth < 0:  # a fresh node is its own image point: Eq. (1a) must give psi_I back
        found.value_ratio, found.gradient_ratio = -found.value_ratio, -found.gradient_ratio
    return found
