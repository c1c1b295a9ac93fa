"""Second-order weights for the prediction step.

For a ghost near the wall, a quadratic in the wall's axes is fitted to the gas. It lacks the term
linear in the normal distance, which the wall condition supplies. Its value at the ghost is

    prediction = psi_G + (wall_distance + depth) dpsi/dn + O(h^3),

where `wall_distance` is the weighted mean distance of the nodes from the wall. Deep ghosts have
little effect on the fluxes, and take a linear fit at their image point.
"""

cimport cython
from libc.math cimport fabs

from cyibm.kernels.core.arrays cimport rows_of
from cyibm.kernels.core.block cimport GridBlock
from cyibm.kernels.core.loops cimport Task, for_each
from cyibm.kernels.core.space cimport Planar, Spatial, dimensions, space
from cyibm.kernels.core.vector cimport Vector, dot, length, load, moved, scaled, tangents, times
from cyibm.kernels.wall.curvature cimport WallShapes
from cyibm.kernels.wall.fitting cimport (
    MOST_TERMS,
    ROOM,
    Ball,
    Cloud,
    Linear,
    Quadratic,
    degree,
    factor,
    gather,
    offset_in,
    weights_for,
)
from cyibm.kernels.wall.ghost_points cimport GhostPoint, outward, points_of
from cyibm.kernels.wall.stencils cimport Coefficients, Stencils, Term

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
    job.stencils = Stencils(len(points), 21 if block.ndim == 2 else 68)
    with nogil:
        for_each(<Task>job.weigh, <void*>job, job.stencils.rows, threads)
    return job.stencils


@cython.final
cdef class Weighing:
    cdef GridBlock block
    cdef const unsigned char* kind
    cdef const GhostPoint* ghosts
    cdef WallShapes shapes
    cdef Stencils stencils

    cdef void weigh(self, Py_ssize_t n) noexcept nogil:
        if self.shapes.rows[n].is_corner:
            return
        if self.block.ndim == 2:
            weigh_row(<Planar*>NULL, self.block, self.kind, self.ghosts + n, self.stencils, n)
        else:
            weigh_row(<Spatial*>NULL, self.block, self.kind, self.ghosts + n, self.stencils, n)


cdef inline void weigh_row(
    space* dims, GridBlock block, const unsigned char* kind, const GhostPoint* ghost,
    Stencils stencils, Py_ssize_t row,
) noexcept nogil:
    if ghost.depth < SHALLOW * block.widest(block.index(ghost.node)):
        fit_row(dims, <Quadratic*>NULL, block, kind, ghost, stencils, row)
    if stencils.count[row] == 0:
        fit_row(dims, <Linear*>NULL, block, kind, ghost, stencils, row)


cdef void fit_row(
    space* dims, degree* _degree, GridBlock block, const unsigned char* kind,
    const GhostPoint* ghost, Stencils stencils, Py_ssize_t row,
) noexcept nogil:
    cdef bint quadratic = degree is Quadratic
    cdef int ndim = dimensions(dims)
    cdef Ball ball
    cdef Cloud cloud
    cdef Vector[2] along
    cdef Vector offset
    cdef double[MOST_TERMS] target
    cdef double[ROOM] weights
    cdef double cell, depth, height, ratio, wall_distance = 0
    cdef Py_ssize_t n
    cdef int terms

    ball.origin = block.index(ghost.node)
    ball.way = outward(block, ball.origin)
    ball.normal, ball.cell = times(ball.way, load(ghost.normal)), block.widths(ball.origin)
    cell = length(times(ball.cell, ball.normal))  # a cell's size along the normal
    depth = ghost.depth / cell
    height = max(fabs(depth), 1.0)
    ball.wall = scaled(ball.normal, ghost.depth)
    ball.centre = moved(ball.wall, ball.normal, height * cell)
    ball.radius = QUADRATIC_RADIUS if quadratic else LINEAR_RADIUS
    gather(block, kind, &ball, stencils.width, &cloud)
    if cloud.count == 0:
        return

    tangents(ball.normal, ndim, along)
    for n in range(2 * cloud.pairs):
        offset = scaled(offset_in(&cloud, n), 1 / cell)
        wall_terms(offset, ball.normal, along, ndim, quadratic, &cloud.terms[0][n], ROOM)
        offset = moved(offset, ball.normal, -fabs(depth))
        cloud.weight[n] /= 0.5 + dot(offset, offset)
    offset = scaled(ball.normal, depth if quadratic else height)
    terms = wall_terms(offset, ball.normal, along, ndim, quadratic, target, 1)
    factor(&cloud, terms, 1e-12)
    if not weights_for(&cloud, terms, target, weights) < MAX_LEBESGUE:
        return

    for n in range(cloud.count):
        stencils.terms_of(row)[n] = Term(cloud.node[n], weights[n])
        wall_distance += weights[n] * dot(offset_in(&cloud, n), ball.normal)
    if wall_distance > max(0.2 * cell, 0.5 * ghost.depth):
        stencils.count[row] = cloud.count
        ratio = ghost.depth / wall_distance
        stencils.coefficients[row] = Coefficients(ratio, ratio, wall_distance)


cdef inline int wall_terms(
    Vector offset, Vector normal, const Vector* along, int ndim, bint quadratic, double* terms,
    int stride,
) noexcept nogil:
    """Write the fit's terms at an offset from the boundary point, and return their number."""
    cdef double height = dot(offset, normal)
    cdef int a, b, count = 1 + ndim
    terms[0], terms[stride] = 1, height * height if quadratic else height
    for a in range(2, 1 + ndim):
        terms[a * stride] = dot(offset, along[a - 2])
    for a in range(2, (1 + ndim) * quadratic):
        terms[count * stride] = terms[a * stride] * height
        count += 1
        for b in range(2, a + 1):
            terms[count * stride] = terms[a * stride] * terms[b * stride]
            count += 1
    return count
