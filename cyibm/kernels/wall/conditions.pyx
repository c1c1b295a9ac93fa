"""The conditions on the bodies' walls."""

cimport cython

from cyibm.kernels.core.records import for_kernels


@cython.final
cdef class WallTable:
    """A scaled `WALL_CONDITION` for each point, or else for each body, as if it were at rest.

    `speed` is the solver's unit, in which the scene's velocities are added.
    """

    def __init__(self, rows, bint by_point, double speed):
        self.rows, self.by_point, self.per_speed = for_kernels(rows), by_point, 1 / speed
