"""Giving ghost nodes their values, at every Runge-Kutta stage."""

import numpy as np

from cython.parallel cimport prange

from cyibm.kernels.core.frame cimport Frame, acceleration_at, velocity_at
from cyibm.kernels.core.gas_law cimport Physics
from cyibm.kernels.core.state cimport accumulate, write_gas, zero_gas
from cyibm.kernels.core.team cimport team_for
from cyibm.kernels.core.vector cimport cross, dot, load, minus, scaled
from cyibm.kernels.wall.ghost_points cimport GhostPoint, is_first
from cyibm.kernels.wall.three_step cimport predict

from cyibm.kernels.core.layout import Layout
from cyibm.kernels.core.state import PRIMITIVE_ROW
from cyibm.kernels.wall.ghost_points import GHOST_POINT

cdef Wall _wall
WALL = Layout(<Wall[:1]>&_wall)


cdef class GhostReconstruction:
    """The paper's reconstruction of the ghost points of some `stencils`; others override `value`.

    The stencils hold only gas nodes, so the ghosts can be filled in any order. The walls move as
    the `scene` does at that time. `near` has the gas that predictions read in smooth flow.
    """

    def __init__(
        self, Scene scene not None, Physics physics, WallTable conditions not None,
        GhostStencils stencils not None, NearGas near not None,
    ):
        self.scene, self.conditions, self.stencils, self.near = scene, conditions, stencils, near
        self.gamma = physics.gamma
        self.gravity = scaled(load(physics.gravity), 1 / scene.block.finest)
        self.walls, self.motion_seen = WALL.empty(stencils.count.shape[0]), -1

    cdef Primitive value(self, FlowState state, Py_ssize_t row) noexcept nogil:
        """Of a ghost point whose stencil is not empty."""
        cdef Coefficients stencil = self.stencils.coefficients[row]
        cdef Primitive image = predict(self.near, row).gas
        return flat_wall_ghost(&self.walls[row], image, stencil, self.gravity, False)

    def fill(self, state, int threads):
        """Write the ghost nodes of `state`."""
        cdef FlowState gas = self.take_from(state, threads)
        cdef Py_ssize_t row, rows = self.walls.shape[0]
        for row in prange(rows, nogil=True, num_threads=team_for(rows, threads)):
            if is_first(self.stencils.ghosts, row):
                self.fill_node(gas, row)

    cdef void fill_node(self, FlowState state, Py_ssize_t first) noexcept nogil:
        """It takes the mean of its ghost points. With no gas within reach, it keeps its value."""
        cdef const GhostPoint* ghost = &self.stencils.ghosts[first]
        cdef Primitive mean = zero_gas()
        cdef Py_ssize_t row
        for row in range(first, first + ghost.copies):
            if self.stencils.count[row] == 0:
                return
            accumulate(&mean, self.value(state, row), 1.0 / ghost.copies)
        write_gas(state, ghost.node, mean)

    def values(self, state, int threads):
        """The value of each ghost point on its own, as an array of `PRIMITIVE_ROW`."""
        cdef FlowState gas = self.take_from(state, threads)
        cdef Py_ssize_t row, rows = self.walls.shape[0]
        cdef Primitive[::1] found = np.zeros(rows, PRIMITIVE_ROW.dtype)
        for row in prange(rows, nogil=True, num_threads=team_for(rows, threads)):
            if self.stencils.count[row]:
                found[row] = self.value(gas, row)
        return found.base

    def normal_speeds(self, state):
        """(V - V_S) . n at each ghost point."""
        cdef const Primitive[::1] gas = self.values(state, 1)
        cdef Py_ssize_t n
        return np.array([
            dot(minus(gas[n].velocity, self.walls[n].condition.velocity), self.walls[n].normal)
            for n in range(gas.shape[0])
        ])

    @property
    def points(self):
        return GHOST_POINT.records(self.stencils.ghosts.base)

    def stencil_of(self, Py_ssize_t row):
        """The nodes and weights that predict this row in smooth flow."""
        stencils = self.near.stencils if self.near.stencils.count[row] else self.stencils
        return stencils.terms_of(row)

    cdef FlowState take_from(self, state, int threads):
        """Bring the walls' motion and the near gas up to date."""
        cdef FlowState gas = FlowState(state, self.scene.block, self.gamma)
        cdef Py_ssize_t row, rows = self.walls.shape[0]
        if self.motion_seen != self.scene.motions_taken:
            for row in prange(rows, nogil=True, num_threads=team_for(rows // 4, threads)):
                self.walls[row] = self.wall_at(row)
            self.motion_seen = self.scene.motions_taken
        self.near.take_from(gas, threads)
        return gas

    cdef Wall wall_at(self, Py_ssize_t row) noexcept nogil:
        cdef const GhostPoint* ghost = &self.stencils.ghosts[row]
        cdef const Frame* frame = &self.scene.frames[ghost.placement]
        cdef Vector point = ghost.boundary_point
        cdef double per_speed = self.conditions.per_speed
        return Wall(
            self.conditions.at(self.scene, row, ghost.placement, point),
            ghost.normal,
            scaled(velocity_at(frame, point), per_speed),
            cross(ghost.normal, scaled(frame.spin, per_speed)),
            dot(acceleration_at(frame, point), ghost.normal) * (per_speed * per_speed),
        )
