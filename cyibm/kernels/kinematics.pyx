"""What every step asks of rigid motion. Quaternions are rows (x, y, z, w)."""

import numpy as np

from libc.math cimport cos, sin, sqrt

from cyibm.kernels.vector cimport (
    Vector,
    along,
    cross,
    dot,
    length,
    load,
    minus,
    moved,
    plus,
    scaled,
    store,
)


def turned(const double[:, ::1] quaternions, const double[:, ::1] turns):
    """After a further rotation vector each, in the world's axes. Unturned rows keep their bits."""
    cdef double[:, ::1] result = np.array(quaternions)
    cdef Vector turn, old, axis
    cdef double angle, real, size
    cdef Py_ssize_t n
    for n in range(result.shape[0]):
        angle = length(load(&turns[n, 0]))
        if angle != 0:
            turn, old = scaled(load(&turns[n, 0]), sin(angle / 2) / angle), load(&result[n, 0])
            axis = moved(moved(cross(turn, old), old, cos(angle / 2)), turn, result[n, 3])
            real = cos(angle / 2) * result[n, 3] - dot(turn, old)
            size = sqrt(dot(axis, axis) + real * real)
            store(scaled(axis, 1 / size), &result[n, 0])
            result[n, 3] = real / size
    return result.base


def rotation_matrices(const double[:, ::1] quaternions):
    cdef double[:, :, ::1] matrices = np.empty((quaternions.shape[0], 3, 3))
    cdef Vector axis, twice, unit
    cdef Py_ssize_t n
    cdef int row
    for n in range(quaternions.shape[0]):
        axis = load(&quaternions[n, 0])
        for row in range(3):  # a row is that axis, turned back
            unit = along(row, 1)
            twice = scaled(cross(axis, unit), 2)
            unit = moved(plus(unit, cross(axis, twice)), twice, -quaternions[n, 3])
            store(unit, &matrices[n, row, 0])
    return matrices.base


def point_motions(
    const double[:, :, ::1] frames, const int[:] frame_of, const double[:, :] points
):
    """The velocity and the acceleration of points that are fixed in moving frames.

    A frame's rows are its origin, velocity, spin, acceleration and spin rate.
    """
    cdef double[:, ::1] velocity = np.empty((points.shape[0], 3))
    cdef double[:, ::1] acceleration = np.empty((points.shape[0], 3))
    cdef const Vector* frame
    cdef Vector arm, sweep
    cdef Py_ssize_t n
    with nogil:
        for n in range(points.shape[0]):
            frame = <const Vector*>&frames[frame_of[n], 0, 0]
            arm = minus(Vector(points[n, 0], points[n, 1], points[n, 2]), frame[0])
            sweep = cross(frame[2], arm)
            store(plus(frame[1], sweep), &velocity[n, 0])
            sweep = plus(cross(frame[4], arm), cross(frame[2], sweep))
            store(plus(frame[3], sweep), &acceleration[n, 0])
    return velocity.base, acceleration.base
