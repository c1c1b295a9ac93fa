"""Second-order weights for the prediction step.

For a ghost near the wall, a quadratic in the wall's axes is fitted to the gas. It lacks the term
linear in the normal distance, which the wall condition supplies. Its value at the ghost is

    prediction = psi_G + (wall_distance + depth) dpsi/dn + O(h^3),

where `wall_distance` is the weighted mean distance of the nodes from the wall. Deep ghosts have
little effect on the fluxes, and take a linear fit at their image point.
"""

cimport cython
from libc.math cimport fabs
from libc.string cimport memset

from cyibm.kernels.core.arrays cimport rows_of
from cyibm.kernels.core.block cimport GridBlock
from cyibm.kernels.core.lanes cimport LANES, each
from cyibm.kernels.core.loops cimport Task, for_each
from cyibm.kernels.core.vector cimport length, load, moved, scaled, tangents, times
from cyibm.kernels.wall.curvature cimport WallShapes
from cyibm.kernels.wall.fitting cimport (
    EVEN,
    LINEAR,
    Answer,
    Ball,
    Basis,
    Fits,
    Question,
    aim,
    begin,
    gather,
    has,
    solve,
)
from cyibm.kernels.wall.ghost_points cimport GhostPoint, outward, points_of
from cyibm.kernels.wall.stencils cimport Coefficients, Stencils, Term

cdef enum:
    BATCH = 64  # rows that are sorted by their kind of fit, so as to fill the lanes

# In cells.
cdef double SHALLOW = 1.5  # as deep as the viscous fluxes reach
cdef double QUADRATIC_RADIUS = 2.4
cdef double LINEAR_RADIUS = 1.5

cdef double MAX_LEBESGUE = 3  # the limit on sum |w|, by which the fit amplifies noise


def weigh(GridBlock block, kind, points, WallShapes shapes, int threads):
    """The fitted stencils. They are empty at corners, and in gaps with too few nodes."""
    cdef Weighing job = Weighing.__new__(Weighing)
    job.block, job.kind, job.shapes = block, <unsigned char*>rows_of(kind, 1), shapes
    job.ghosts = points_of(points)
    job.stencils = Stencils(len(points), 22 if block.ndim == 2 else 70)
    for_each(<Task>job.weigh, <void*>job, (job.stencils.rows + BATCH - 1) // BATCH, threads, 1)
    return job.stencils


@cython.final
cdef class Weighing:
    cdef GridBlock block
    cdef const unsigned char* kind
    cdef const GhostPoint* ghosts
    cdef WallShapes shapes
    cdef Stencils stencils

    cdef void weigh(self, Py_ssize_t batch) noexcept nogil:
        cdef Py_ssize_t first = batch * BATCH, end = min(first + BATCH, self.stencils.rows)
        self.fit_rows(first, end, EVEN, QUADRATIC_RADIUS)
        self.fit_rows(first, end, LINEAR, LINEAR_RADIUS)

    cdef void fit_rows(
        self, Py_ssize_t first, Py_ssize_t end, Basis basis, double radius
    ) noexcept nogil:
        """Those that have no fit yet, and that the basis suits."""
        cdef Fits fits
        cdef Question question
        cdef Answer answer
        cdef Py_ssize_t[BATCH] rows
        cdef double[LANES] cell
        cdef Py_ssize_t row, start = 0, count = 0
        cdef int lane, lanes
        for row in range(first, end):
            rows[count] = row
            count += self.suits(row, basis)
        begin(&fits, self.block, basis, radius, 0.5)
        memset(&question, 0, sizeof(question))
        while start < count:
            lanes = min(count - start, LANES)
            for lane in range(lanes):
                cell[lane] = self.pose(rows[start + lane], radius, &fits, &question, lane)
            gather(&fits, self.block, self.kind)
            solve(&fits, &question, &answer)
            for lane in range(lanes):
                self.keep(rows[start + lane], cell[lane], &fits, &answer, lane)
            start += LANES

    cdef inline bint suits(self, Py_ssize_t row, Basis basis) noexcept nogil:
        cdef const GhostPoint* ghost = self.ghosts + row
        if self.shapes.rows[row].is_corner:
            return False
        if basis == LINEAR:
            return self.stencils.count[row] == 0
        return ghost.depth < SHALLOW * self.block.widest(self.block.index(ghost.node))

    cdef inline double pose(
        self, Py_ssize_t row, double radius, Fits* fits, Question* question, int lane
    ) noexcept nogil:
        """Give a lane this row. Its coordinates are in cells, whose size along x is returned."""
        cdef const GhostPoint* ghost = self.ghosts + row
        cdef Ball ball
        cdef int axis
        ball.origin, ball.radius = self.block.index(ghost.node), radius
        ball.way = outward(self.block, ball.origin)
        ball.normal = ball.axes[0] = times(ball.way, load(ghost.normal))
        cdef double cell = length(times(self.block.widths(ball.origin), ball.normal))
        cdef double depth = fabs(ghost.depth) / cell, height = max(depth, 1.0)
        ball.wall, ball.focus = scaled(ball.normal, ghost.depth), depth
        ball.centre = moved(ball.wall, ball.normal, height * cell)
        tangents(ball.normal, self.block.ndim, &ball.axes[1])
        for axis in range(3):
            ball.axes[axis] = scaled(ball.axes[axis], 1 / cell)
        aim(fits, lane, self.block, &ball)
        each(question.target[0])[lane] = 1
        each(question.target[1])[lane] = height if fits.basis == LINEAR else depth * depth
        return cell

    cdef inline void keep(
        self, Py_ssize_t row, double cell, const Fits* fits, const Answer* answer, Py_ssize_t lane
    ) noexcept nogil:
        """The lane's weights, if they are sound."""
        cdef double depth = self.ghosts[row].depth, wall_distance = each(answer.moment)[lane] * cell
        cdef Term* terms = self.stencils.terms_of(row)
        cdef Py_ssize_t place, count = 0, last = self.stencils.width - 1
        if each(answer.gain)[lane] < MAX_LEBESGUE and wall_distance > max(0.2 * cell, 0.5 * depth):
            for place in range(fits.places):
                terms[count] = Term(fits.node[place][lane], each(answer.weight[place])[lane])
                count = min(count + has(fits, place, lane), last)
            self.stencils.count[row] = count
            self.stencils.coefficients[row] = Coefficients(
                depth / wall_distance, depth / wall_distance, wall_distance
            )
