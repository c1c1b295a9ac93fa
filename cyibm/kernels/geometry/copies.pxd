from cyibm.kernels.core.vector cimport Vector

cdef struct Copy:  # a body, or one of its images across periodic sides
    Py_ssize_t body
    Vector origin
    Vector low, high  # the box around its solid
