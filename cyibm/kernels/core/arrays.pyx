"""Memory for the kernels that run on a few hundred rows, dozens of times in a step.

A typed memoryview parses its array's format whenever it is made, which there costs more than the
work. So they take plain pointers, and make their arrays by NumPy's C interface.
"""

import numpy as np

cimport numpy as cnp
from cpython.ref cimport Py_INCREF

cdef extern from "numpy/arrayobject.h":  # both take over a reference to the layout
    object PyArray_Empty(int ndim, cnp.npy_intp* shape, cnp.dtype layout, bint is_fortran)
    object PyArray_Zeros(int ndim, cnp.npy_intp* shape, cnp.dtype layout, bint is_fortran)

cnp.import_array()

DOUBLE, INDEX, INT, BYTE, FLAG = map(np.dtype, (float, np.intp, np.intc, np.uint8, bool))


cdef new_array(layout, Py_ssize_t rows, Py_ssize_t columns=-1, Py_ssize_t layers=-1):
    """Like `np.empty`, for a dtype and up to three sizes."""
    cdef cnp.npy_intp[3] shape = [rows, columns, layers]
    Py_INCREF(layout)
    return PyArray_Empty(1 + (columns >= 0) + (layers >= 0), shape, layout, False)


cdef new_zeros(layout, Py_ssize_t rows, Py_ssize_t columns=-1):
    cdef cnp.npy_intp[2] shape = [rows, columns]
    Py_INCREF(layout)
    return PyArray_Zeros(1 + (columns >= 0), shape, layout, False)


cdef copy_of(array):
    return cnp.PyArray_NewCopy(array, cnp.NPY_CORDER)


cdef void* rows_of(array, Py_ssize_t row_size) except NULL:
    """The data of a C-contiguous array whose rows have this size. The caller keeps it alive."""
    cdef cnp.ndarray rows = <cnp.ndarray?>array
    cdef Py_ssize_t axis, size = cnp.PyArray_ITEMSIZE(rows)
    for axis in range(1, rows.ndim):
        size *= rows.shape[axis]
    if not (cnp.PyArray_IS_C_CONTIGUOUS(rows) and (size == row_size or rows.shape[0] == 0)):
        raise TypeError(f"the kernel needs contiguous rows of {row_size} bytes")
    return rows.data


cdef Table table_of(array) except *:
    cdef cnp.ndarray table = <cnp.ndarray?>array
    cdef int kind = cnp.PyArray_TYPE(table)
    cdef bint is_real = kind == cnp.NPY_FLOAT or kind == cnp.NPY_DOUBLE
    if not (is_real and table.ndim == 2 and cnp.PyArray_IS_C_CONTIGUOUS(table)):
        raise TypeError("the kernel needs a contiguous array of floats, of two dimensions")
    return Table(table.data, table.shape[0], table.shape[1], kind == cnp.NPY_FLOAT)


cdef void* unset(list owner, Py_ssize_t count, Py_ssize_t row_size) except NULL:
    """New rows, which last as long as the list `owner`."""
    owner.append(new_array(BYTE, count, row_size))
    return rows_of(owner[len(owner) - 1], row_size)


cdef void* zeroed(list owner, Py_ssize_t count, Py_ssize_t row_size) except NULL:
    owner.append(new_zeros(BYTE, count, row_size))
    return rows_of(owner[len(owner) - 1], row_size)
