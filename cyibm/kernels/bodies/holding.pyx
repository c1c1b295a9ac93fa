"""Holding the walls of slow bodies in one place for a few steps.

Most of a moving wall's cost is in rebuilding its stencils, and a slow body takes many steps to go
as far as the grid can see. So its wall is put a little ahead of it, and held until it is as far
behind. It has the body's velocity throughout, and on average its position too.
"""

cimport cython
from libc.math cimport floor

from cyibm.kernels.bodies.newton_euler cimport RigidBodies
from cyibm.kernels.core.arrays cimport DOUBLE, copy_of, new_array, rows_of
from cyibm.kernels.core.vector cimport (
    Vector,
    along,
    cross,
    dot,
    load,
    minus,
    moved,
    plus,
    scaled,
    transformed,
    vector,
    vectors_of,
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
        cdef const Vector* old_origin = vectors_of(placed.position)
        cdef const Vector* new_origin = vectors_of(now.position)
        cdef const Vector* old = <Vector*>rows_of(placed.rotation, 3 * sizeof(Vector))
        cdef const Vector* new = <Vector*>rows_of(now.rotation, 3 * sizeof(Vector))
        cdef double furthest = min(MOST_CELLS * self.cell, MOST_STEPS * step * self.fastest(now))
        found = new_array(DOUBLE, self.bodies.count, 2, 3)
        cdef Vector* pairs = <Vector*>rows_of(found, 2 * sizeof(Vector))
        cdef Vector shift, turn
        cdef Py_ssize_t n
        for n in range(self.bodies.count):
            shift = minus(new_origin[n], old_origin[n])
            turn = turn_between(old + 3 * n, new + 3 * n)
            if self.speed(n, shift, turn, old + 3 * n) > furthest:
                return None
            pairs[2 * n], pairs[2 * n + 1] = shift, turn
        return found

    def ahead(self, now, double step):
        """The position, rotation and displacement of new walls; None if they will not be held."""
        cdef double travel = step * self.fastest(now)
        if not 0 < travel < MOST_CELLS * self.cell:
            return None
        cdef double lead = step * floor(min(MOST_CELLS * self.cell / travel, MOST_STEPS))
        position, rotation = copy_of(now.position), copy_of(now.rotation)
        displacement = new_array(DOUBLE, self.bodies.count, 2, 3)
        cdef const Vector* origin = vectors_of(now.position)
        cdef const Vector* rows = <Vector*>rows_of(now.rotation, 3 * sizeof(Vector))
        cdef const Vector* velocity = vectors_of(now.velocity)
        cdef const Vector* spin = vectors_of(now.spin)
        cdef Vector* new_origin = vectors_of(position)
        cdef Vector* new_rows = <Vector*>rows_of(rotation, 3 * sizeof(Vector))
        cdef Vector* back = <Vector*>rows_of(displacement, 2 * sizeof(Vector))
        cdef Py_ssize_t n
        for n in range(self.bodies.count):
            new_origin[n] = moved(origin[n], velocity[n], lead)
            turn_matrix(rows + 3 * n, scaled(spin[n], lead), new_rows + 3 * n)
            back[2 * n], back[2 * n + 1] = scaled(velocity[n], -lead), scaled(spin[n], -lead)
        return position, rotation, displacement

    cdef double fastest(self, now):
        """The greatest speed of any surface."""
        cdef const Vector* rows = <Vector*>rows_of(now.rotation, 3 * sizeof(Vector))
        cdef const Vector* velocity = vectors_of(now.velocity)
        cdef const Vector* spin = vectors_of(now.spin)
        cdef double most = 0
        cdef Py_ssize_t n
        for n in range(self.bodies.count):
            most = max(most, self.speed(n, velocity[n], spin[n], rows + 3 * n))
        return most

    cdef inline double speed(
        self, Py_ssize_t n, Vector velocity, Vector spin, const Vector* rotation
    ) noexcept nogil:
        """A bound on that of a body's surface, from the `velocity` of its origin."""
        cdef Vector to_pivot = transformed(rotation, load(&self.bodies.offset[n, 0]))
        return self.bodies.speed(n, plus(velocity, cross(spin, to_pivot)), spin)


cdef inline Vector column(const Vector* rows, int axis) noexcept nogil:
    return transformed(rows, along(axis, 1))


cdef Vector turn_between(const Vector* old, const Vector* new) noexcept nogil:
    """For a small turn of the axes e to e', the sum of e x e' is twice the rotation vector."""
    cdef Vector turn = vector(0, 0, 0)
    cdef int axis
    for axis in range(3):
        turn = moved(turn, cross(column(old, axis), column(new, axis)), 0.5)
    return turn


cdef void turn_matrix(const Vector* rows, Vector turn, Vector* new) noexcept nogil:
    """Turn each axis by Rodrigues' formula, in which g = tan(angle / 2) is about turn / 2."""
    cdef Vector g = scaled(turn, 0.5)
    cdef Vector[3] e
    cdef int axis
    for axis in range(3):
        e[axis] = column(rows, axis)
        e[axis] = moved(e[axis], cross(g, plus(e[axis], cross(g, e[axis]))), 2 / (1 + dot(g, g)))
    for axis in range(3):
        new[axis] = column(e, axis)
