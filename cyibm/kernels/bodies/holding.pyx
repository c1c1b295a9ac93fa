"""Holding the walls of slow bodies in one place for a few steps.

Most of a moving wall's cost is in rebuilding its stencils, and a slow body takes many steps to go
as far as the grid can see. So its wall is put a little ahead of it, and held until it is as far
behind. It has the body's velocity throughout, and on average its position too.
"""

import numpy as np

cimport cython
from libc.math cimport floor

from cyibm.kernels.bodies.newton_euler cimport RigidBodies
from cyibm.kernels.core.vector cimport (
    Matrix,
    Vector,
    cross,
    dot,
    matrix_at,
    minus,
    moved,
    plus,
    row_at,
    scaled,
    set_matrix,
    set_row,
    set_subrow,
    transpose,
)

# A wall is no further from its body than either of these. Without the second, a motion too small
# for the first, as at the onset of flutter, would never change the flow.
cdef double MOST_CELLS = 0.01
cdef double MOST_STEPS = 4.5  # of the fastest body's travel


@cython.final
cdef class Holding:
    """`now` is always the bodies' `Poses` in the middle of a `step`."""

    cdef RigidBodies bodies
    cdef double cell

    def __init__(self, RigidBodies bodies, double cell):
        self.bodies, self.cell = bodies, cell

    def displacement(self, placed, now, double step):
        """[body, (shift, turn), 3] from the walls' `Poses` to the bodies'; None if too far."""
        cdef const double[:, :] old_origin = placed.position, new_origin = now.position
        cdef const double[:, :, :] old = placed.rotation, new = now.rotation
        cdef double furthest = min(MOST_CELLS * self.cell, MOST_STEPS * step * self.fastest(now))
        cdef double[:, :, ::1] found = np.empty((self.bodies.count, 2, 3))
        cdef Vector shift, turn
        cdef Py_ssize_t n
        for n in range(self.bodies.count):
            shift = minus(row_at(new_origin, n), row_at(old_origin, n))
            turn = turn_between(matrix_at(old, n), matrix_at(new, n))
            if self.speed(n, shift, turn, matrix_at(old, n)) > furthest:
                return None
            set_subrow(found, n, 0, shift)
            set_subrow(found, n, 1, turn)
        return found.base

    def ahead(self, now, double step):
        """The position, rotation and displacement of new walls; None if they will not be held."""
        cdef double travel = step * self.fastest(now)
        if not 0 < travel < MOST_CELLS * self.cell:
            return None
        cdef double lead = step * floor(min(MOST_CELLS * self.cell / travel, MOST_STEPS))
        cdef const double[:, :] velocity = now.velocity, spin = now.spin
        cdef double[:, ::1] position = now.position.copy()
        cdef double[:, :, ::1] rotation = now.rotation.copy()
        cdef double[:, :, ::1] back = np.empty((self.bodies.count, 2, 3))
        cdef Py_ssize_t n
        for n in range(self.bodies.count):
            set_row(position, n, moved(row_at(position, n), row_at(velocity, n), lead))
            set_matrix(rotation, n, turned(matrix_at(rotation, n), scaled(row_at(spin, n), lead)))
            set_subrow(back, n, 0, scaled(row_at(velocity, n), -lead))
            set_subrow(back, n, 1, scaled(row_at(spin, n), -lead))
        return position.base, rotation.base, back.base

    cdef double fastest(self, now):
        """The greatest speed of any surface."""
        cdef const double[:, :, :] rotation = now.rotation
        cdef const double[:, :] velocity = now.velocity, spin = now.spin
        cdef double speed, most = 0
        cdef Py_ssize_t n
        for n in range(self.bodies.count):
            speed = self.speed(n, row_at(velocity, n), row_at(spin, n), matrix_at(rotation, n))
            most = max(most, speed)
        return most

    cdef inline double speed(
        self, Py_ssize_t n, Vector velocity, Vector spin, Matrix rotation
    ) noexcept nogil:
        """A bound on that of a body's surface, from the `velocity` of its origin."""
        velocity = plus(velocity, cross(spin, self.bodies.to_pivot(n, rotation)))
        return self.bodies.speed(n, velocity, spin)


cdef Vector turn_between(Matrix old, Matrix new) noexcept nogil:
    """For a small turn of the axes e to e', the sum of e x e' is twice the rotation vector."""
    old, new = transpose(old), transpose(new)
    return scaled(plus(plus(cross(old.x, new.x), cross(old.y, new.y)), cross(old.z, new.z)), 0.5)


cdef Matrix turned(Matrix rotation, Vector turn) noexcept nogil:
    cdef Matrix e = transpose(rotation)
    return transpose(Matrix(rodrigues(e.x, turn), rodrigues(e.y, turn), rodrigues(e.z, turn)))


cdef inline Vector rodrigues(Vector axis, Vector turn) noexcept nogil:
    """Rodrigues' formula, in which g = tan(angle / 2) is about turn / 2."""
    cdef Vector g = scaled(turn, 0.5)
    return moved(axis, cross(g, plus(axis, cross(g, axis))), 2 / (1 + dot(g, g)))
