from cyibm.kernels.core.block cimport GridBlock, Index
from cyibm.kernels.core.vector cimport Matrix, Vector

cdef enum:
    MOST_TERMS = 10  # of a quadratic in 3D
    WIDEST_BALL = 6  # in nodes, so a ball's radius may be up to 3 cells
    MOST_NODES = WIDEST_BALL * WIDEST_BALL * WIDEST_BALL

cdef enum Basis:  # the terms, in a fit's own coordinates (x, y, z)
    CONSTANT  # 1
    LINEAR  # 1, x, y, z
    QUADRATIC  # those, and then their products
    EVEN  # the same but for x, whose place x^2 takes

# Where to look for nodes, from the node `origin`. The ball is round in the grid's indices.
cdef struct Ball:
    Index origin
    Vector wall, normal, centre  # true offsets and directions
    double radius  # in cells
    Matrix axes  # it turns an offset from the wall into the fit's coordinates
    double focus  # the x at which nodes count most
    double softness  # a node's trust falls as 1 / (softness + its squared distance from the focus)

cdef struct Fit:
    int ndim, count, terms  # the last two are of nodes, and of the basis
    Py_ssize_t[MOST_NODES] node
    double[MOST_NODES] trust
    Vector[MOST_NODES] place
    double[MOST_NODES][MOST_TERMS] term
    double[MOST_TERMS][MOST_TERMS] lower  # L of the normal equations' L D L^T, with 1 / D inside
    double damping

cdef struct Answer:  # the nodes' weights that give one result of a fit
    double[MOST_NODES] weight
    double constant  # the first entry of (P^T W P)^-1 t
    double gain  # the Lebesgue constant, sum |w|: the most by which the fit can amplify noise


cdef void gather(
    Fit* fit, GridBlock block, const unsigned char[::1] kind, const Ball* ball
) noexcept nogil
cdef void factorise(Fit* fit, Basis basis) noexcept nogil
cdef void solve(const Fit* fit, double value, Vector slope, Answer* answer) noexcept nogil
