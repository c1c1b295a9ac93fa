"""Giving ghost nodes their values, at every Runge-Kutta stage."""

import numpy as np

from cyibm.kernels.bodies.kinematics cimport Frame, acceleration_at, velocity_at
from cyibm.kernels.core.arrays cimport rows_of, unset
from cyibm.kernels.core.loops cimport for_each
from cyibm.kernels.core.primitive cimport accumulate, view_of, write_gas, zero_gas
from cyibm.kernels.core.vector cimport cross, dot, load, minus, scaled, vector
from cyibm.kernels.wall.conditions cimport condition_at, conditions_of
from cyibm.kernels.wall.ghost_points cimport is_first, points_of
from cyibm.kernels.wall.three_step cimport Prediction, hydrostatic_ratio, predict, span_of

from cyibm.kernels.core.records import PRIMITIVE


cdef class GhostReconstruction:
    """The paper's reconstruction of some ghost points. Other methods override `value`.

    `stencils` has a row for each of the `points`. They hold only gas nodes, so the ghosts can be
    filled in any order. `table` is a `WallTable`, and the walls move as the `scene` does when the
    ghosts are filled; with None for it, they are at rest.
    """

    def __init__(self, context, Scene scene, points, table, Stencils stencils, *more_stencils):
        self.scene, self.points, self.stencils, self.memory = scene, points, stencils, [table]
        self.ghosts, self.conditions = points_of(points), conditions_of(table)
        self.gravity = load(<double*>rows_of(context.gravity, sizeof(double)))
        self.gamma, self.motion_seen = context.physics["gamma"], -1
        self.near = NearGas([stencils, *more_stencils], context.block.size)
        self.walls = <Wall*>unset(self.memory, stencils.rows, sizeof(Wall))

    cdef Primitive value(self, Py_ssize_t row) noexcept nogil:
        cdef const Wall* wall = self.walls + row
        cdef Coefficients stencil = self.stencils.coefficients[row]
        cdef Prediction predicted = predict(self.stencils, row, self.near.samples)
        cdef Primitive ghost = flat_wall_ghost(wall, predicted.gas, stencil, False)
        ghost.pressure *= hydrostatic_ratio(
            dot(self.gravity, wall.normal), span_of(stencil), predicted.gas.temperature
        )
        return ghost

    def stencil_of(self, Py_ssize_t row):
        """The nodes and weights that predict this row in smooth flow."""
        cdef Stencils stencils = self.smooth_stencils(row)
        cdef int n, count = stencils.count[row]
        return (
            np.array([self.near.nodes[stencils.terms_of(row)[n].source] for n in range(count)]),
            np.array([stencils.terms_of(row)[n].weight for n in range(count)]),
        )

    cdef Stencils smooth_stencils(self, Py_ssize_t row):
        return self.stencils

    def fill(self, state, int threads):
        """Write the ghost nodes of `state`. A node with several ghost points takes their mean."""
        self.evaluate(state, <Task>self.fill_node, threads)

    def values(self, state, int threads):
        """The value of each ghost point on its own, as an array of `PRIMITIVE`."""
        found = np.empty(self.stencils.rows, PRIMITIVE)
        self.found = <Primitive*>rows_of(found, sizeof(Primitive))
        self.evaluate(state, <Task>self.list_value, threads)
        return found

    def normal_speeds(self, state):
        """(V - V_S) . n at each ghost point."""
        found = self.values(state, 1)
        cdef const Primitive* gas = <Primitive*>rows_of(found, sizeof(Primitive))
        cdef Py_ssize_t n
        return np.array([
            dot(minus(gas[n].velocity, self.walls[n].condition.velocity), self.walls[n].normal)
            for n in range(self.stencils.rows)
        ])

    cdef evaluate(self, state, Task task, int threads):
        cdef Py_ssize_t motion = 0 if self.scene is None else self.scene.motions_taken
        self.state = view_of(state, self.gamma)
        with nogil:
            if self.motion_seen != motion:
                for_each(<Task>self.find_wall, <void*>self, self.stencils.rows, threads, 128)
                self.motion_seen = motion
            self.near.take_from(self.state, threads)
            for_each(task, <void*>self, self.stencils.rows, threads)

    cdef void find_wall(self, Py_ssize_t row) noexcept nogil:
        cdef const GhostPoint* ghost = self.ghosts + row
        cdef Vector point = load(ghost.boundary_point)
        cdef double per_speed = self.conditions.per_speed
        cdef const Frame* frame
        cdef Wall* wall = self.walls + row
        wall.condition = condition_at(&self.conditions, self.scene, row, ghost.placement, point)
        if self.is_insulated:
            wall.condition.alpha, wall.condition.beta, wall.condition.value = 0, 1, 0
        wall.normal, wall.normal_acceleration = load(ghost.normal), 0
        wall.velocity = wall.whirl = vector(0, 0, 0)
        if self.scene is not None:
            frame = self.scene.frames + ghost.placement
            wall.velocity = scaled(velocity_at(frame, point), per_speed)
            wall.whirl = cross(wall.normal, scaled(frame.spin, per_speed))
            wall.normal_acceleration = dot(acceleration_at(frame, point), wall.normal)
            wall.normal_acceleration *= per_speed * per_speed

    cdef void list_value(self, Py_ssize_t row) noexcept nogil:
        self.found[row] = self.value(row)

    cdef void fill_node(self, Py_ssize_t first) noexcept nogil:
        cdef const GhostPoint* ghost = self.ghosts + first
        cdef Primitive mean = zero_gas()
        cdef Py_ssize_t row
        if ghost.copies == 1 and self.stencils.count[first]:
            write_gas(&self.state, ghost.node, self.value(first))
        elif is_first(self.ghosts, first):
            for row in range(first, first + ghost.copies):
                if self.stencils.count[row] == 0:  # no gas within reach: the node keeps its value
                    return
                accumulate(&mean, self.value(row), 1.0 / ghost.copies)
            write_gas(&self.state, ghost.node, mean)
