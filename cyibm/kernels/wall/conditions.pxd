from cyibm.kernels.bodies.kinematics cimport velocity_at
from cyibm.kernels.core.arrays cimport rows_of
from cyibm.kernels.core.vector cimport Vector, moved
from cyibm.kernels.geometry.scene cimport Scene
from cyibm.kernels.wall.three_step cimport WallCondition

cdef struct Conditions:  # a `WallTable` of solver/wall/conditions.py
    const WallCondition* rows
    bint by_point
    double per_speed


cdef inline Conditions conditions_of(table):
    """It borrows the table, which the caller must keep alive."""
    return Conditions(
        <WallCondition*>rows_of(table.rows, sizeof(WallCondition)), table.by_point, 1 / table.speed
    )


cdef inline WallCondition condition_at(
    const Conditions* table, Scene scene, Py_ssize_t row, int placement, Vector point
) noexcept nogil:
    """At a point of a wall, with the velocity of the solid there."""
    cdef WallCondition wall = table.rows[row if table.by_point else scene.listed[placement].body]
    if scene.frames[placement].moves:
        point = velocity_at(&scene.frames[placement], point)
        wall.velocity = moved(wall.velocity, point, table.per_speed)
    return wall
