"""Rotations. kinematics.pxd has the motion of points on rigid bodies."""

import numpy as np

from cyibm.kernels.bodies.quaternion cimport Quaternion, to_matrix, turned_by
from cyibm.kernels.core.vector cimport load


def turned(const double[:, ::1] quaternions, const double[:, ::1] turns):
    """Each quaternion after a further turn, given as axis times angle in the world's axes."""
    cdef double[:, ::1] result = np.array(quaternions)
    cdef Quaternion* row
    cdef Py_ssize_t n
    for n in range(result.shape[0]):
        row = <Quaternion*>&result[n, 0]
        row[0] = turned_by(row[0], load(&turns[n, 0]))
    return result.base


def rotation_matrices(const double[:, ::1] quaternions):
    cdef double[:, :, ::1] matrices = np.empty((quaternions.shape[0], 3, 3))
    cdef Py_ssize_t n
    for n in range(quaternions.shape[0]):
        to_matrix((<const Quaternion*>&quaternions[n, 0])[0], <Vector*>&matrices[n, 0, 0])
    return matrices.base
