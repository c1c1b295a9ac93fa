"""Giving ghost nodes their values, at every Runge-Kutta stage."""

import numpy as np

from cyibm.kernels.bodies.kinematics cimport Frame, acceleration_at, velocity_at
from cyibm.kernels.core.arrays cimport new_array, rows_of, unset
from cyibm.kernels.core.loops cimport for_each
from cyibm.kernels.core.primitive cimport accumulate, view_of, write_gas, zero_gas
from cyibm.kernels.core.vector cimport cross, dot, load, minus, scaled
from cyibm.kernels.wall.conditions cimport condition_at, conditions_of
from cyibm.kernels.wall.ghost_points cimport is_first, points_of
from cyibm.kernels.wall.stencils cimport Term
from cyibm.kernels.wall.three_step cimport hydrostatic_ratio, predict, span_of

from cyibm.kernels.core.records import PRIMITIVE


cdef class GhostReconstruction:
    """The paper's reconstruction of some ghost points. Other methods override `find_values`.

    `stencils` has a row for each of the `points`. They hold only gas nodes, so the ghosts can be
    filled in any order. `table` is a `WallTable`, and the walls move as the `scene` does when the
    ghosts are filled. `near` has the gas for the `fitted` stencils, or for these if there are none.
    """

    def __init__(
        self, context, Scene scene not None, points, table, Stencils stencils, fitted=None
    ):
        self.scene, self.points, self.stencils, self.memory = scene, points, stencils, [table]
        self.ghosts, self.conditions = points_of(points), conditions_of(table)
        self.gravity = load(<double*>rows_of(context.gravity, sizeof(double)))
        self.gamma, self.motion_seen = context.physics["gamma"], -1
        self.near = NearGas(stencils if fitted is None else fitted, context.block.size)
        self.walls = <Wall*>unset(self.memory, stencils.rows, sizeof(Wall))

    cdef void find_values(self, Py_ssize_t first, int count, Primitive* found) noexcept nogil:
        """For at most a `BATCH` of rows. Those with no gas in reach get none."""
        cdef const Wall* wall
        cdef Coefficients stencil
        cdef Primitive image
        cdef Py_ssize_t n
        for n in range(count):
            if self.stencils.count[first + n]:
                wall, stencil = self.walls + first + n, self.stencils.coefficients[first + n]
                image = predict(self.stencils, first + n, self.near.samples, 3).gas
                found[n] = flat_wall_ghost(wall, image, stencil, False)
                found[n].pressure *= hydrostatic_ratio(
                    dot(self.gravity, wall.normal), span_of(stencil), image.temperature
                )

    def stencil_of(self, Py_ssize_t row):
        """The nodes and weights that predict this row in smooth flow."""
        cdef bint is_listed = self.near.stencils.count[row]
        cdef Stencils stencils = self.near.stencils if is_listed else self.stencils
        cdef int count = stencils.count[row]
        cdef const Term* terms = stencils.terms_of(row)
        sources = [terms[n].source for n in range(count)]
        nodes = [self.near.nodes[source] for source in sources] if is_listed else sources
        return np.array(nodes), np.array([terms[n].weight for n in range(count)])

    def fill(self, state, int threads):
        """Write the ghost nodes of `state`. A node with several ghost points takes their mean."""
        self.evaluate(state, <Task>self.fill_batch, threads)

    def values(self, state, int threads):
        """The value of each ghost point on its own, as an array of `PRIMITIVE`."""
        found = new_array(PRIMITIVE, self.stencils.rows)
        self.found = <Primitive*>rows_of(found, sizeof(Primitive))
        self.evaluate(state, <Task>self.list_batch, threads)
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
        cdef Py_ssize_t motion = self.scene.motions_taken
        self.state = view_of(state, self.scene.block, self.gamma)
        if self.motion_seen != motion:
            for_each(<Task>self.find_wall, <void*>self, self.stencils.rows, threads, 128)
            self.motion_seen = motion
        self.near.take_from(self.state, threads)
        for_each(task, <void*>self, (self.stencils.rows + BATCH - 1) // BATCH, threads, 1)

    cdef void find_wall(self, Py_ssize_t row) noexcept nogil:
        cdef const GhostPoint* ghost = self.ghosts + row
        cdef Vector point = load(ghost.boundary_point)
        cdef double per_speed = self.conditions.per_speed
        cdef const Frame* frame = self.scene.frames + ghost.placement
        cdef Wall* wall = self.walls + row
        wall.condition = condition_at(&self.conditions, self.scene, row, ghost.placement, point)
        if self.is_insulated:
            wall.condition.alpha, wall.condition.beta, wall.condition.value = 0, 1, 0
        wall.normal = load(ghost.normal)
        wall.velocity = scaled(velocity_at(frame, point), per_speed)
        wall.whirl = cross(wall.normal, scaled(frame.spin, per_speed))
        wall.normal_acceleration = dot(acceleration_at(frame, point), wall.normal)
        wall.normal_acceleration *= per_speed * per_speed

    cdef void list_batch(self, Py_ssize_t batch) noexcept nogil:
        cdef Py_ssize_t first = batch * BATCH
        self.find_values(first, min(self.stencils.rows - first, BATCH), self.found + first)

    cdef void fill_batch(self, Py_ssize_t batch) noexcept nogil:
        """A node with no gas within reach keeps its value."""
        cdef Py_ssize_t row, first = batch * BATCH, count = min(self.stencils.rows - first, BATCH)
        cdef Primitive[BATCH] found
        self.find_values(first, count, found)
        for row in range(first, first + count):
            if self.ghosts[row].copies == 1 and self.stencils.count[row]:
                write_gas(&self.state, self.ghosts[row].node, found[row - first])
            elif is_first(self.ghosts, row):
                self.fill_with_mean(row)

    cdef void fill_with_mean(self, Py_ssize_t first) noexcept nogil:
        """Its rows may run on into the next batch, so they are found afresh."""
        cdef int n, copies = self.ghosts[first].copies
        cdef Primitive mean = zero_gas()
        cdef Primitive[BATCH] found
        self.find_values(first, copies, found)
        for n in range(copies):
            if self.stencils.count[first + n] == 0:
                return
            accumulate(&mean, found[n], 1.0 / copies)
        write_gas(&self.state, self.ghosts[first].node, mean)
