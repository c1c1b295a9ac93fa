"""Rotations, and the motion of points on rigid bodies."""

import numpy as np

from cyibm.kernels.bodies.quaternion cimport (
    Quaternion,
    conjugate,
    quaternion_at,
    rotated,
    turned_by,
)
from cyibm.kernels.core.vector cimport Vector, along, store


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
    cdef Quaternion inverse
    cdef Py_ssize_t n
    cdef int row
    for n in range(quaternions.shape[0]):
        inverse = conjugate(quaternion_at(&quaternions[n, 0]))
        for row in range(3):  # row n is the unit vector n under the inverse rotation
            store(rotated(inverse, along(row, 1)), &matrices[n, row, 0])
    return matrices.base


def point_motions(
    const double[:, :, ::1] frames, const int[:] frame_of, const double[:, :] points
):
    """The velocity and acceleration of each point, which is fixed in the frame `frame_of[n]`.

    `frames` is [(origin, velocity, spin, acceleration, spin rate), frame, 3].
    """
    found = np.empty((2, points.shape[0], 3))
    cdef double[:, :, ::1] rows = found
    cdef Motion motion
    cdef Py_ssize_t n
    with nogil:
        for n in range(points.shape[0]):
            motion = motion_of(
                frames, frame_of[n], Vector(points[n, 0], points[n, 1], points[n, 2])
            )
            store(motion.velocity, &rows[0, n, 0])
            store(motion.acceleration, &rows[1, n, 0])
    return found[0], found[1]
