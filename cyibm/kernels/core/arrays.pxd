cdef struct Table:  # an array of two dimensions, in either precision
    void* data
    Py_ssize_t rows, columns
    bint is_single


cdef object DOUBLE, INDEX, INT, BYTE, FLAG  # layouts for `new_array`

cdef new_array(layout, Py_ssize_t rows, Py_ssize_t columns=*, Py_ssize_t layers=*)
cdef new_zeros(layout, Py_ssize_t rows, Py_ssize_t columns=*)
cdef copy_of(array)
cdef Table table_of(array) except *
cdef void* rows_of(array, Py_ssize_t row_size) except NULL
cdef void* unset(list owner, Py_ssize_t count, Py_ssize_t row_size) except NULL
cdef void* zeroed(list owner, Py_ssize_t count, Py_ssize_t row_size) except NULL
