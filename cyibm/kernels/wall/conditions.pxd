cimport cython

from cyibm.kernels.core.frame cimport velocity_at
from cyibm.kernels.core.vector cimport Vector, moved
from cyibm.kernels.geometry.scene cimport Scene
from cyibm.kernels.wall.three_step cimport WallCondition


@cython.final
cdef class WallTable:
    cdef const WallCondition[::1] rows
    cdef bint by_point
    cdef double per_speed

    cdef inline WallCondition at(
        self, Scene scene, Py_ssize_t row, int placement, Vector point
    ) noexcept nogil:
        """At a point of a wall, with the velocity of the solid there."""
        cdef WallCondition wall = self.rows[row if self.by_point else scene.listed[placement].body]
        cdef Vector solid = velocity_at(&scene.frames[placement], point)
        wall.velocity = moved(wall.velocity, solid, self.per_speed)
        return wall
