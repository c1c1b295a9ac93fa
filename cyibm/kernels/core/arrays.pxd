cdef struct Table:  # an array of two dimensions
    void* data
    Py_ssize_t rows, columns, item_size


cdef Table table_of(array) except *
cdef void* rows_of(array, Py_ssize_t row_size) except NULL
cdef void* unset(list owner, Py_ssize_t count, Py_ssize_t row_size) except NULL
cdef void* zeroed(list owner, Py_ssize_t count, Py_ssize_t row_size) except NULL
