from cyibm.kernels.core.vector cimport Matrix

cdef struct WallShape:  # how the wall curves at a boundary point
    Matrix curvature  # the shape operator S = dn/dx
    double limiter  # from 0 to 1; it multiplies the normal gradients
    bint is_corner, is_edge  # the second is a corner that juts out
