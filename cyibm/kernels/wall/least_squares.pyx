"""Second-order weights for the prediction step.

For a ghost near the wall, a quadratic in the wall's axes is fitted to the gas. It lacks the term
linear in the normal distance, which the wall condition supplies. Its value at the ghost is

    prediction = psi_G + (wall_distance + depth) dpsi/dn + O(h^3),

where `wall_distance` is the weighted mean distance of the nodes from the wall. Deep ghosts have
little effect on the fluxes, and take a linear fit at their image point.
"""

cimport cython
from libc.math cimport fabs

from cyibm.kernels.core.block cimport GridBlock
from cyibm.kernels.core.vector cimport Matrix, along, axes_of, length, moved, scaled, times
from cyibm.kernels.wall.curvature cimport WallShape
from cyibm.kernels.wall.fitting cimport (
    EVEN,
    LINEAR,
    Answer,
    Ball,
    Basis,
    Fit,
    factorise,
    gather,
    solve,
)
from cyibm.kernels.wall.ghost_points cimport GhostPoint
from cyibm.kernels.wall.stencils cimport Coefficients, GhostStencils

# In cells.
cdef double SHALLOW = 1.5  # as deep as the viscous fluxes reach
cdef double QUADRATIC_RADIUS = 2.4
cdef double LINEAR_RADIUS = 1.5

cdef double MAX_LEBESGUE = 3  # the limit on sum |w|, by which the fit amplifies noise


@cython.final
cdef class ByFit(GhostStencils):
    """Its rows are empty at corners, and in gaps with too few nodes."""

    cdef const WallShape[::1] shapes

    def __init__(self, GridBlock block, kind, points, shapes, int threads):
        self.shapes = shapes
        GhostStencils.__init__(self, block, kind, points, 21 if block.ndim == 2 else 69, threads)

    cdef int weigh(self, Py_ssize_t row) noexcept nogil:
        cdef const GhostPoint* ghost = &self.ghosts[row]
        cdef int count = 0
        if self.shapes[row].is_corner:
            return 0
        if ghost.depth < SHALLOW * self.block.widest(self.block.index(ghost.node)):
            count = self.fit(row, EVEN, QUADRATIC_RADIUS)
        return count or self.fit(row, LINEAR, LINEAR_RADIUS)

    cdef int fit(self, Py_ssize_t row, Basis basis, double radius) noexcept nogil:
        """Returns the count of nodes, or 0 if the fit is unsound. Its coordinates are in cells."""
        cdef const GhostPoint* ghost = &self.ghosts[row]
        cdef Ball ball
        ball.origin, ball.normal, ball.radius = self.block.index(ghost.node), ghost.normal, radius
        cdef double cell = length(times(self.block.widths(ball.origin), ball.normal))
        cdef double depth = fabs(ghost.depth) / cell, height = max(depth, 1.0)
        ball.wall, ball.focus, ball.softness = scaled(ball.normal, ghost.depth), depth, 0.5
        ball.centre = moved(ball.wall, ball.normal, height * cell)
        cdef Matrix axes = axes_of(ghost.normal, self.block.ndim)
        ball.axes = Matrix(
            scaled(axes.x, 1 / cell), scaled(axes.y, 1 / cell), scaled(axes.z, 1 / cell)
        )

        cdef Fit fit
        cdef Answer answer
        gather(&fit, self.block, self.kind, &ball)
        if fit.count == 0 or fit.count > self.node.shape[1]:
            return fit.count
        factorise(&fit, basis)
        solve(&fit, 1, along(0, height if basis == LINEAR else depth * depth), &answer)
        cdef double distance = 0
        cdef int n
        for n in range(fit.count):
            self.node[row, n], self.weight[row, n] = fit.node[n], answer.weight[n]
            distance += answer.weight[n] * fit.place[n].x * cell
        self.coefficients[row] = Coefficients(
            ghost.depth / distance, ghost.depth / distance, distance
        )
        if answer.gain < MAX_LEBESGUE and distance > max(0.2 * cell, 0.5 * ghost.depth):
            return fit.count
        return 0
