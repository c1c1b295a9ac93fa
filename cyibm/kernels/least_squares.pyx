"""Second-order weights for the prediction step.

A shallow ghost's fit is a quadratic in the wall's axes that lacks the term linear in the normal,
because the wall condition supplies that one. Taken at the ghost, it gives

    prediction = psi_G + (lever + depth) dpsi/dn + O(h^3),

where `lever` is the weights' mean distance from the wall. Deep ghosts count for little in the
fluxes, and take a linear fit at their image point.
"""

from cython.parallel cimport prange
from libc.math cimport fabs

from cyibm.kernels.fitting cimport (
    MOST_TERMS,
    Ball,
    Cloud,
    factor,
    gather,
    in_cells,
    in_lengths,
    weights_for,
)
from cyibm.kernels.lattice cimport Lattice
from cyibm.kernels.mirrors cimport Mirror, outward
from cyibm.kernels.stencils cimport Stencils
from cyibm.kernels.vector cimport Vector, dot, length, moved, scaled, tangents, vector
from cyibm.kernels.wall cimport Reflection

# In cells.
cdef double SHALLOW = 1.5  # as deep as the viscous fluxes reach
cdef double QUADRATIC_RADIUS = 2.4
cdef double LINEAR_RADIUS = 1.5

cdef double WILDEST = 3  # the most that the weights may sum to, by magnitude


def weigh(
    Lattice lattice, const unsigned char[::1] kind, const Mirror[::1] mirrors,
    const unsigned char[::1] at_corner, int threads,
):
    """The fitted stencils. They are empty at corners, and in gaps with too few nodes."""
    cdef Stencils stencils = Stencils(mirrors.shape[0], 21 if lattice.ndim == 2 else 68)
    cdef Py_ssize_t n
    for n in prange(mirrors.shape[0], nogil=True, schedule="guided", num_threads=threads):
        if not at_corner[n]:
            if mirrors[n].depth < SHALLOW * lattice.coarsest:
                weigh_row(lattice, &kind[0], &mirrors[n], True, stencils, n)
            if stencils.count[n] == 0:
                weigh_row(lattice, &kind[0], &mirrors[n], False, stencils, n)
    return stencils


cdef void weigh_row(
    Lattice lattice, const unsigned char* kind, const Mirror* mirror, bint quadratic,
    Stencils stencils, Py_ssize_t row,
) noexcept nogil:
    cdef Ball ball
    cdef Cloud cloud
    cdef Vector[2] along
    cdef Vector offset
    cdef double[MOST_TERMS] target
    cdef double* weights = &stencils.weights[row, 0]
    cdef double cell, depth, height, lever = 0
    cdef int n, terms

    ball.origin = lattice.index(mirror.node)
    ball.way = outward(lattice, ball.origin)
    ball.normal = vector(
        ball.way.x * mirror.normal[0], ball.way.y * mirror.normal[1], ball.way.z * mirror.normal[2]
    )
    cell = length(in_lengths(lattice, ball.normal))  # a cell's size along the normal
    depth = mirror.depth / cell
    height = max(fabs(depth), 1.0)
    ball.wall = in_cells(lattice, scaled(ball.normal, mirror.depth))
    ball.centre = moved(ball.wall, in_cells(lattice, ball.normal), height * cell)
    ball.radius = QUADRATIC_RADIUS if quadratic else LINEAR_RADIUS
    gather(lattice, kind, &ball, stencils.nodes.shape[1], &cloud)
    if cloud.count == 0:
        return

    tangents(ball.normal, lattice.ndim, along)
    for n in range(cloud.count):
        offset = scaled(in_lengths(lattice, cloud.offset[n]), 1 / cell)
        wall_terms(offset, ball.normal, along, lattice.ndim, quadratic, cloud.terms[n])
        offset = moved(offset, ball.normal, -fabs(depth))
        cloud.weight[n] /= 0.5 + dot(offset, offset)
    offset = scaled(ball.normal, depth if quadratic else height)
    terms = wall_terms(offset, ball.normal, along, lattice.ndim, quadratic, target)
    factor(&cloud, terms, 1e-12)
    if not weights_for(&cloud, terms, target, weights, 1) < WILDEST:
        return

    for n in range(cloud.count):
        stencils.nodes[row, n] = cloud.node[n]
        lever += weights[n] * dot(in_lengths(lattice, cloud.offset[n]), ball.normal)
    if lever > max(0.2 * cell, 0.5 * mirror.depth):
        stencils.count[row] = cloud.count
        (<Reflection*>&stencils.reflections[row, 0])[0] = Reflection(
            mirror.depth / lever, lever, mirror.depth / lever
        )


cdef inline int wall_terms(
    Vector offset, Vector normal, const Vector* along, int ndim, bint quadratic, double* terms
) noexcept nogil:
    """Write the fit's terms at an offset from the boundary point, and return their number."""
    cdef double height = dot(offset, normal)
    cdef int a, b, count = 1 + ndim
    terms[0], terms[1] = 1, height * height if quadratic else height
    for a in range(ndim - 1):
        terms[2 + a] = dot(offset, along[a])
    for a in range((ndim - 1) * quadratic):
        terms[count] = terms[2 + a] * height
        count += 1
        for b in range(a + 1):
            terms[count] = terms[2 + a] * terms[2 + b]
            count += 1
    return count
