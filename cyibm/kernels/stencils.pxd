cimport cython


@cython.final
cdef class Stencils:
    cdef readonly int[::1] count
    cdef readonly Py_ssize_t[:, ::1] nodes
    cdef readonly double[:, ::1] weights, reflections
