"""Rotations."""

import numpy as np

from cyibm.kernels.bodies.quaternion cimport quaternion_at, set_quaternion, to_matrix, turned_by
from cyibm.kernels.core.vector cimport row_at, set_matrix


def turned(const double[:, ::1] quaternions, const double[:, ::1] turns):
    """Each quaternion after a further turn, given as axis times angle in the world's axes."""
    cdef double[:, ::1] result = np.array(quaternions)
    cdef Py_ssize_t n
    for n in range(result.shape[0]):
        set_quaternion(result, n, turned_by(quaternion_at(result, n), row_at(turns, n)))
    return result.base


def rotation_matrices(const double[:, ::1] quaternions):
    cdef double[:, :, ::1] matrices = np.empty((quaternions.shape[0], 3, 3))
    cdef Py_ssize_t n
    for n in range(quaternions.shape[0]):
        set_matrix(matrices, n, to_matrix(quaternion_at(quaternions, n)))
    return matrices.base
