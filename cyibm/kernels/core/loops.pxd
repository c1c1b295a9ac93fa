# A method of `owner` that works on one row. Rows must not depend on each other.
ctypedef void (*Task)(void* owner, Py_ssize_t row) noexcept nogil

cdef void for_each(
    Task task, void* owner, Py_ssize_t rows, int threads, Py_ssize_t batch=*
) noexcept
