"""Arrays of structs, for typed memoryviews."""

import numpy as np

cimport cython
from cython.view cimport array

from cyibm.kernels.core.records import for_numpy

Rows = object  # for annotations: such an array, or a view of one


@cython.final
cdef class Layout:
    """That of a struct, taken from a view of one: `Layout(<WallFace[:1]>&face)`."""

    cdef readonly object dtype
    cdef bytes format

    def __init__(self, sample):
        self.dtype, self.format = np.asarray(sample).dtype, memoryview(sample).format.encode()

    def empty(self, Py_ssize_t rows, Py_ssize_t columns=0):
        """A new array. Cython's is made and viewed five times sooner than NumPy's."""
        cdef tuple shape = (rows,)
        if columns:
            shape += (columns,)
        if rows == 0:  # which Cython's refuses
            return np.empty(shape, self.dtype)
        return array(shape, self.dtype.itemsize, self.format)

    def records(self, rows):
        """View such an array, of one dimension, in NumPy."""
        return for_numpy(np.frombuffer(rows, self.dtype))
