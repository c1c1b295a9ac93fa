"""Memory for the kernels that run on a few hundred rows, dozens of times in a step.

A typed memoryview parses its array's format whenever it is made, which there costs more than the
work. So they take plain pointers, and make their arrays by NumPy's C interface.
"""

import numpy as np

cimport cython
cimport numpy as cnp
from cpython.mem cimport PyMem_Free, PyMem_Malloc
from cpython.ref cimport Py_INCREF
from libc.string cimport memcpy, memset

cdef extern from "numpy/arrayobject.h":
    ctypedef struct PyTypeObject:
        pass

    PyTypeObject PyArray_Type
    object PyArray_NewFromDescr(
        PyTypeObject* kind, cnp.dtype layout, int ndim, cnp.npy_intp* shape, void* strides,
        void* data, int flags, void* prototype,
    )

cnp.import_array()

cdef enum:  # buffers of 2^SMALLEST to 2^LARGEST bytes are kept for the next step
    SMALLEST = 6
    LARGEST = 17

cdef void* spare[LARGEST + 1]  # a chain for each size: a buffer begins with the next one's address


DOUBLE, INDEX, INT, BYTE, FLAG = map(np.dtype, (float, np.intp, np.intc, np.uint8, bool))


cdef new_array(layout, Py_ssize_t rows, Py_ssize_t columns=-1, Py_ssize_t layers=-1):
    """Like `np.empty`, for a dtype and up to three sizes."""
    cdef cnp.npy_intp[3] shape = [rows, columns, layers]
    cdef Py_ssize_t count = rows * (columns if columns >= 0 else 1) * (layers if layers >= 0 else 1)
    cdef Buffer buffer = buffer_of(count * (<cnp.dtype?>layout).itemsize)
    Py_INCREF(layout)  # the array takes this reference over
    cdef cnp.ndarray new = <cnp.ndarray>PyArray_NewFromDescr(
        &PyArray_Type, <cnp.dtype>layout, 1 + (columns >= 0) + (layers >= 0), shape, NULL,
        buffer.data, cnp.NPY_ARRAY_CARRAY, NULL,
    )
    cnp.set_array_base(new, buffer)
    return new


cdef new_zeros(layout, Py_ssize_t rows, Py_ssize_t columns=-1):
    cdef cnp.ndarray new = <cnp.ndarray>new_array(layout, rows, columns)
    memset(new.data, 0, cnp.PyArray_NBYTES(new))
    return new


cdef copy_of(array):
    cdef cnp.ndarray old = <cnp.ndarray?>array
    if not (0 < old.ndim < 3 and cnp.PyArray_IS_C_CONTIGUOUS(old)):
        return array.copy()
    new = new_array(old.descr, old.shape[0], old.shape[1] if old.ndim == 2 else -1)
    memcpy((<cnp.ndarray>new).data, old.data, cnp.PyArray_NBYTES(old))
    return new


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
    if not (table.ndim == 2 and cnp.PyArray_IS_C_CONTIGUOUS(table)):
        raise TypeError("the kernel needs a contiguous array of two dimensions")
    return Table(table.data, table.shape[0], table.shape[1], cnp.PyArray_ITEMSIZE(table))


@cython.final
@cython.freelist(256)
cdef class Buffer:
    cdef void* data
    cdef int power

    def __dealloc__(self):
        if self.power > LARGEST:
            PyMem_Free(self.data)
        elif self.data != NULL:
            (<void**>self.data)[0], spare[self.power] = spare[self.power], self.data


cdef Buffer buffer_of(Py_ssize_t size):
    cdef Buffer new = Buffer.__new__(Buffer)
    new.power = SMALLEST
    while new.power <= LARGEST and 1 << new.power < size:
        new.power += 1
    if new.power <= LARGEST and spare[new.power] != NULL:
        new.data = spare[new.power]
        spare[new.power] = (<void**>new.data)[0]
    else:
        new.data = PyMem_Malloc(1 << new.power if new.power <= LARGEST else size)
    if new.data == NULL:
        raise MemoryError
    return new


cdef void* unset(list owner, Py_ssize_t count, Py_ssize_t row_size) except NULL:
    """New rows, which last as long as the list `owner`."""
    cdef Buffer new = buffer_of(count * row_size)
    owner.append(new)
    return new.data


cdef void* zeroed(list owner, Py_ssize_t count, Py_ssize_t row_size) except NULL:
    return memset(unset(owner, count, row_size), 0, count * row_size)
