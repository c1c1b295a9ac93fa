cimport cython

# Where a stencil's prediction lies, which is all that the later steps need to know of it.
cdef struct Coefficients:
    # The extrapolation ratio (psi_I - psi_O) / (psi_I* - psi_O), where the wall gives the value.
    double value_ratio
    double gradient_ratio  # the same, where the wall gives the normal gradient
    double wall_distance  # from the wall to the prediction: the paper's |x_I - x_O|

cdef struct Term:
    Py_ssize_t source  # a node; once `NearGas` has listed that, its row there
    double weight


@cython.final
cdef class Stencils:
    cdef list memory
    cdef Py_ssize_t rows
    cdef int width
    cdef int* count
    cdef Term* terms
    cdef Coefficients* coefficients

    cdef inline Term* terms_of(self, Py_ssize_t row) noexcept nogil:
        return self.terms + row * self.width
