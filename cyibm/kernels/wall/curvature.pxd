from cyibm.kernels.core.vector cimport Vector

cdef struct WallShape:  # how the wall curves and moves at a boundary point
    Vector[3] curvature  # the rows of the shape operator S = dn/dx
    double curvature_limiter  # from 0 to 1; it multiplies the normal gradients
    Vector velocity  # of the solid, without any sliding of its surface
    Vector spin
    double normal_acceleration
