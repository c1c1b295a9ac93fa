# Memory for the kernels that run on a few hundred rows, dozens of times in a step. A typed
# memoryview parses its array's format whenever it is made, which there costs more than the work.

from cpython.buffer cimport PyBUF_ND, PyBuffer_Release, PyObject_GetBuffer
from cpython.bytes cimport PyBytes_AS_STRING, PyBytes_FromStringAndSize
from libc.string cimport memset


cdef inline void* rows_of(array, Py_ssize_t row_size) except NULL:
    """The data of a C-contiguous array whose rows have this size. The caller keeps it alive."""
    cdef Py_buffer view
    PyObject_GetBuffer(array, &view, PyBUF_ND)
    cdef bint fits = view.len == view.shape[0] * row_size
    cdef void* data = view.buf
    PyBuffer_Release(&view)
    if not fits:
        raise TypeError(f"the kernel needs rows of {row_size} bytes")
    return data


cdef inline void* unset(list owner, Py_ssize_t count, Py_ssize_t row_size) except NULL:
    """New rows, which last as long as the list `owner`."""
    block = PyBytes_FromStringAndSize(NULL, count * row_size + 2)  # shorter ones may be shared
    owner.append(block)
    return PyBytes_AS_STRING(block)


cdef inline void* zeroed(list owner, Py_ssize_t count, Py_ssize_t row_size) except NULL:
    return memset(unset(owner, count, row_size), 0, count * row_size)
