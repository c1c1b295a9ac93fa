"""Giving ghost nodes their values, at every Runge-Kutta stage."""

import numpy as np

from cython.parallel cimport prange

from cyibm.kernels.core.arrays cimport rows_of
from cyibm.kernels.core.primitive cimport accumulate, view_of, write_gas, zero_gas
from cyibm.kernels.core.vector cimport dot, minus
from cyibm.kernels.wall.conditions cimport conditions_of
from cyibm.kernels.wall.ghost_points cimport is_first, points_of
from cyibm.kernels.wall.three_step cimport Extremes, hydrostatic_ratio, predict, span_of

from cyibm.kernels.core.records import PRIMITIVE


cdef class GhostReconstruction:
    """The paper's reconstruction of some ghost points. Other methods override `value`.

    `stencils` has a row for each of the `points`. They hold only gas nodes, so the ghosts can be
    filled in any order. `walls` is a `WallTable`, and the walls move as the `scene` does when the
    ghosts are filled; with None for it, they are at rest.
    """

    def __init__(self, Scene scene, points, walls, Stencils stencils, gravity, double gamma):
        self.scene, self.points, self.walls, self.stencils = scene, points, walls, stencils
        self.ghosts, self.conditions = points_of(points), conditions_of(walls)
        self.gravity, self.gamma = load(<double*>rows_of(gravity, sizeof(double))), gamma

    cdef Primitive value(self, const StateView* state, Py_ssize_t row) noexcept nogil:
        cdef Extremes extremes
        cdef WallCondition wall = wall_at(self, row)
        cdef Vector normal = load(self.ghosts[row].normal)
        cdef Coefficients stencil = self.stencils.coefficients[row]
        cdef Primitive predicted = predict(self.stencils, row, state, &extremes)
        cdef Primitive ghost = flat_wall_ghost(&wall, normal, predicted, stencil, False)
        ghost.pressure *= hydrostatic_ratio(
            dot(self.gravity, normal), span_of(stencil), predicted.temperature
        )
        return ghost

    def stencil_of(self, Py_ssize_t row):
        """The nodes and weights that predict this row in smooth flow."""
        return self.stencils.row(row)

    def fill(self, state, int threads):
        """Write the ghost nodes of `state`. A node with several ghost points takes their mean."""
        cdef StateView view = view_of(state, self.gamma)
        cdef Py_ssize_t n
        for n in prange(self.stencils.rows, nogil=True, schedule="guided", num_threads=threads):
            if is_first(self.ghosts, n):
                self.fill_node(&view, n)

    def values(self, state, int threads):
        """The value of each ghost point on its own, as an array of `PRIMITIVE`."""
        cdef StateView view = view_of(state, self.gamma)
        found = np.empty(self.stencils.rows, PRIMITIVE)
        cdef Primitive* rows = <Primitive*>rows_of(found, sizeof(Primitive))
        cdef Py_ssize_t n
        for n in prange(self.stencils.rows, nogil=True, schedule="guided", num_threads=threads):
            rows[n] = self.value(&view, n)
        return found

    def normal_speeds(self, state):
        """(V - V_S) . n at each ghost point."""
        cdef StateView view = view_of(state, self.gamma)
        cdef Py_ssize_t n
        return np.array([
            dot(
                minus(self.value(&view, n).velocity, wall_at(self, n).velocity),
                load(self.ghosts[n].normal),
            )
            for n in range(self.stencils.rows)
        ])

    cdef void fill_node(self, const StateView* state, Py_ssize_t first) noexcept nogil:
        cdef Primitive mean = zero_gas()
        cdef int copies = self.ghosts[first].copies
        cdef Py_ssize_t row
        for row in range(first, first + copies):
            if self.stencils.count[row] == 0:  # no gas within reach: the node keeps its value
                return
            accumulate(&mean, self.value(state, row), 1.0 / copies)
        write_gas(state, self.ghosts[first].node, mean)
