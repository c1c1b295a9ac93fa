from cyibm.kernels.core.block cimport GridBlock, Index
from cyibm.kernels.core.lanes cimport LANES, Lanes, each
from cyibm.kernels.core.vector cimport Vector

cdef enum:
    MOST_TERMS = 10  # of a quadratic in 3D
    MOST_SUMS = MOST_TERMS * (MOST_TERMS + 1) // 2
    WIDEST_BALL = 6  # in nodes
    MOST_PLACES = WIDEST_BALL * WIDEST_BALL * WIDEST_BALL

cdef enum Basis:  # the terms, in a fit's own coordinates (x, y, z)
    LINEAR  # 1, x, y, z
    QUADRATIC  # those, and then their products
    EVEN  # the same but for x, whose place x^2 takes

# Where to look for nodes, from the node `origin`. The ball is round in the grid's indices.
cdef struct Ball:
    Index origin
    Vector way  # +1 or -1 per axis: -1 reverses that axis
    Vector wall, normal, centre  # true lengths and directions
    double radius  # in cells
    Vector[3] axes  # they turn an offset from the wall into the fit's coordinates
    double focus  # the x at which nodes count most

cdef struct Lines:  # the nodes that the balls span along one axis
    int count
    Py_ssize_t[WIDEST_BALL][LANES] part  # their `stencil_part`
    Lanes[WIDEST_BALL] offset  # from the wall
    Lanes lead  # from the ball's centre to the first, in cells
    Lanes[WIDEST_BALL] past  # 1 for those that lie past a side

cdef struct Place:  # in the box round the balls
    unsigned char i, j, k

cdef struct Fits:
    Basis basis
    int ndim
    double softness  # a node's weight falls as 1 / (softness + its squared distance from the focus)

    # From `aim`.
    Lines[3] lines
    Lanes[3] normal
    Lanes[3][3] axes
    Lanes focus, radius

    # From `gather`. A lane gives no `weight` to the places that it lacks.
    int places
    Place[MOST_PLACES] place
    Py_ssize_t[MOST_PLACES][LANES] node
    Lanes[MOST_PLACES] weight
    Lanes[MOST_SUMS] sums  # the lower triangle of the normal equations, row after row

cdef struct Answer:  # the node weights that give one result of each fit
    Lanes[MOST_PLACES] weight
    Lanes gain  # the Lebesgue constant, sum |w|: the most by which the fit can amplify noise
    Lanes moment  # sum w x

cdef struct Question:
    Lanes[MOST_TERMS] target  # the result is the sum of these times the fit's coefficients
    Lanes regularisation  # Tikhonov's, which pulls every coefficient but the constant towards zero


cdef void begin(
    Fits* fits, GridBlock block, Basis basis, double radius, double softness
) noexcept nogil
cdef void aim(Fits* fits, int lane, GridBlock block, const Ball* ball) noexcept nogil
cdef void gather(Fits* fits, GridBlock block, const unsigned char* kind) noexcept nogil
cdef void solve(const Fits* fits, const Question* question, Answer* answer) noexcept nogil


cdef inline bint has(const Fits* fits, Py_ssize_t place, Py_ssize_t lane) noexcept nogil:
    """Callers copy every place and count only these, since a branch would be mispredicted.

    So their rows need room for one more.
    """
    return each(fits.weight[place])[lane] > 0
