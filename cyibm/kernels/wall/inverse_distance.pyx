"""The paper's weights for the prediction step: w(d) = 1 / d^q, over the gas nodes near I."""

cimport cython
from libc.math cimport INFINITY, fabs, pow

from cyibm.kernels.core.arrays cimport rows_of
from cyibm.kernels.core.block cimport GAS, HALO, Index
from cyibm.kernels.core.loops cimport Task, for_each
from cyibm.kernels.core.vector cimport Vector, component, dot, length, load, scaled, times, vector
from cyibm.kernels.wall.steps cimport offset_of, part_of, rounded_down, rounded_up, steps_to
from cyibm.kernels.wall.ghost_points cimport outward, points_of
from cyibm.kernels.wall.stencils cimport Coefficients, Term

cdef double TINY = 1e-6  # the paper's d_tiny, in cells
cdef int PUT_OFF = -1  # in place of a row's count


@cython.final
cdef class ByDistance:
    """The `stencils` of weight 1 / d^power within the rule's radius, in cells, of each image.

    An empty stencil widens until it finds gas, or stays empty once it is `furthest` cells wide.
    Rows that have a `fitted` stencil need this one only near shocks, so it is put off until
    `require` asks for it. Until then, the gas nodes of `kind` must not change.
    """

    def __init__(
        self, GridBlock block, kind, points, Rule rule, double furthest, int threads,
        Stencils fitted=None,
    ):
        cdef Py_ssize_t n, rows = len(points)
        cdef int width = (8 if rule.compact else 14) * (1 if block.ndim == 2 else 3)  # ample
        self.block, self.rule, self.furthest, self.fitted = block, rule, furthest, fitted
        self.kind, self.ghosts = <unsigned char*>rows_of(kind, 1), points_of(points)
        self.memory = [kind, points]
        while self.stencils is None or width > self.stencils.width:
            self.stencils = Stencils(rows, width)
            for_each(<Task>self.weigh_or_put_off, <void*>self, rows, threads)
            for n in range(rows):
                width = max(width, self.stencils.count[n])

    cdef void weigh_or_put_off(self, Py_ssize_t row) noexcept nogil:
        if self.fitted is not None and self.fitted.count[row]:
            self.stencils.count[row] = PUT_OFF
        else:
            self.weigh(row)

    cdef int require(self, Py_ssize_t row) noexcept nogil:
        """Make sure of a row's stencil, and return its count."""
        if self.stencils.count[row] == PUT_OFF:
            self.weigh(row)
            self.stencils.count[row] = min(self.stencils.count[row], self.stencils.width)
        return self.stencils.count[row]

    cdef void weigh(self, Py_ssize_t row) noexcept nogil:
        cdef const GhostPoint* ghost = self.ghosts + row
        cdef Rule rule = self.rule
        cdef double height, cell = self.block.widest(self.block.index(ghost.node))
        cdef double total = collect(self.block, self.kind, ghost, rule, self.stencils, row, &height)
        cdef int n
        while self.stencils.count[row] == 0 and rule.radius < self.furthest:
            rule.radius += 0.5
            rule.compact &= rule.radius < HALO
            total = collect(self.block, self.kind, ghost, rule, self.stencils, row, &height)
        for n in range(min(self.stencils.count[row], self.stencils.width)):
            self.stencils.terms_of(row)[n].weight /= total
        self.stencils.coefficients[row] = coefficients(rule, ghost.depth, height, total, cell)


cdef inline double weight_at(double squared, double power) noexcept nogil:
    """The w(d) of Eq. (5), 1 / max(d, d_tiny)^q, from d^2 in cells."""
    squared = max(squared, TINY * TINY)
    return 1 / squared if power == 2 else pow(squared, -0.5 * power)


cdef Coefficients coefficients(
    Rule rule, double signed_depth, double height, double total, double cell
) noexcept nogil:
    """For a stencil of `total` weight whose centroid is at `height` above the wall."""
    cdef double depth = fabs(signed_depth)  # |x_I - x_O|
    cdef double ratio
    if rule.compact:
        ratio = 1 if signed_depth >= 0 else depth / max(height, depth)
    else:
        ratio = total / (total + weight_at((depth / cell) ** 2, rule.power))  # Eq. (20)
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
    cdef int[3] first, last
    cdef int axis, i, j, k, count = 0
    cdef double centre, radius
    cdef Py_ssize_t node, part
    cdef Term* terms = stencils.terms_of(row)
    first[2] = last[2] = 0
    for axis in range(block.ndim):
        centre, radius = component(image, axis), reach * component(units, axis)
        first[axis] = rounded_up(steps_to(block, cell, way, axis, centre - radius))
        last[axis] = rounded_down(steps_to(block, cell, way, axis, centre + radius))
    units = vector(1 / units.x, 1 / units.y, 1 / units.z)
    for k in range(first[2], last[2] + 1):
        offset.z = offset_of(block, cell, way, 2, k) - image.z
        for j in range(first[1], last[1] + 1):
            offset.y = offset_of(block, cell, way, 1, j) - image.y
            part = part_of(block, cell, way, 1, j) + part_of(block, cell, way, 2, k)
            for i in range(first[0], last[0] + 1):
                offset.x = offset_of(block, cell, way, 0, i) - image.x
                apart = times(offset, units)
                if (dot(apart, apart) > reach * reach) | (dot(offset, normal) < behind):
                    continue
                node = part + part_of(block, cell, way, 0, i)
                if node < 0 or kind[node] != GAS:
                    continue
                weight = weight_at(dot(apart, apart), rule.power)
                if count < stencils.width:
                    terms[count] = Term(node, weight)
                    total, moment = total + weight, moment + weight * dot(offset, normal)
                count += 1
    stencils.count[row] = count
    height[0] = above + moment / total if count else 0
    return total
