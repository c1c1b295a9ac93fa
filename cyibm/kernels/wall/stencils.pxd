cimport cython

# Where a stencil's prediction lies, which is all that the later steps need to know of it.
cdef struct Coefficients:
    # The extrapolation ratio (psi_I - psi_O) / (psi_I* - psi_O), where the wall gives the value.
    double value_ratio
    double gradient_ratio  # the same, where the wall gives the normal gradient
    double wall_distance  # from the wall to the prediction: the paper's |x_I - x_O|


@cython.final
cdef class Stencils:
    cdef readonly int[::1] count
    cdef readonly Py_ssize_t[:, ::1] nodes
    cdef readonly double[:, ::1] weights
    cdef readonly Coefficients[::1] coefficients
