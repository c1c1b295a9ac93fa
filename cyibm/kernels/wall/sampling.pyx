"""Reading the gas at points between nodes, and on walls, from gas nodes alone."""

import numpy as np

cimport cython
from libc.math cimport NAN

from cyibm.kernels.core.block cimport GridBlock
from cyibm.kernels.core.state cimport FlowState, Primitive
from cyibm.kernels.core.vector cimport (
    Matrix,
    along,
    component,
    minus,
    moved,
    row_at,
    times,
    transformed,
    unit,
    vector,
)
from cyibm.kernels.wall.fitting cimport CONSTANT, LINEAR, QUADRATIC, Ball, factorise, gather, solve
from cyibm.kernels.wall.stencils cimport NearGas
from cyibm.kernels.wall.three_step cimport predict

from cyibm.kernels.core.records import PRIMITIVE, for_kernels

# Nodes come from a ball, in cells, whose centre is lifted off the wall by 0.4 of its radius.
cdef double LINEAR_RADIUS = 1.9
cdef double QUADRATIC_RADIUS = 2.6
cdef double MAX_LEBESGUE = 12  # the limit on sum |w|, by which a fit amplifies noise


def sample(NearGas near, state, double gamma):
    """A `PRIMITIVE` for each of the near gas's stencils; NaN for those with no nodes."""
    cdef Py_ssize_t row, rows = near.stencils.count.shape[0]
    cdef Primitive none = Primitive(vector(NAN, NAN, NAN), NAN, NAN)
    found = np.empty(rows, PRIMITIVE)
    cdef Primitive[::1] values = for_kernels(found)
    near.take_from(FlowState(state, near.stencils.block, gamma), 1)
    for row in range(rows):
        values[row] = predict(near, row).gas if near.stencils.count[row] else none
    return found


cdef class ValueFits(Stencils):
    """Weights that carry the gas in front of a wall to points on it, exactly if it is linear."""

    def __init__(self, GridBlock block, kind, points, normals, int threads):
        self.points, self.normals = points, normals
        self.weigh_all(block, kind, len(points), 14 if block.ndim == 2 else 40, threads)

    cdef int weigh(self, Py_ssize_t row) noexcept nogil:
        cdef Fit fit
        cdef Answer value
        self.fit_value(row, LINEAR, LINEAR_RADIUS, &fit, &value)
        return fit.count

    cdef Vector fit_value(
        self, Py_ssize_t row, Basis basis, double radius, Fit* fit, Answer* value
    ) noexcept nogil:
        """Its coordinates are in cells along the grid's axes, whose widths are returned."""
        cdef Ball ball
        ball.origin = self.block.cell_at(row_at(self.points, row))
        cdef Vector cell = self.block.widths(ball.origin)
        ball.axes = Matrix(along(0, 1 / cell.x), along(1, 1 / cell.y), along(2, 1 / cell.z))
        ball.wall = minus(row_at(self.points, row), self.block.place(ball.origin))
        ball.normal, ball.radius = row_at(self.normals, row), radius
        ball.focus, ball.softness = 0, 1
        cdef Vector lift = times(cell, unit(transformed(ball.axes, ball.normal)))
        ball.centre = moved(ball.wall, lift, 0.4 * radius)
        gather(fit, self.block, self.kind, &ball)
        if fit.count == 0:  # a gap narrower than a cell: take the mean of any gas close by
            ball.centre, ball.normal, ball.radius = ball.wall, vector(0, 0, 0), LINEAR_RADIUS
            gather(fit, self.block, self.kind, &ball)
            basis = CONSTANT
        if not 0 < fit.count <= self.node.shape[1]:
            return cell
        while True:  # too few nodes, or nodes in a line, fix the higher terms poorly
            factorise(fit, basis)
            solve(fit, 1, vector(0, 0, 0), value)
            if value.gain < MAX_LEBESGUE or basis == CONSTANT:
                break
            basis = LINEAR if basis == QUADRATIC else CONSTANT
        cdef int n
        for n in range(fit.count):
            self.node[row, n], self.weight[row, n] = fit.node[n], value.weight[n]
        return cell


@cython.final
cdef class SlopeFits(ValueFits):
    """The same with the derivatives along each axis, all exact if the gas is quadratic."""

    def __init__(self, GridBlock block, kind, points, normals, int threads):
        self.points, self.normals, self.pull = points, normals, np.zeros((len(points), 3))
        self.weigh_all(block, kind, len(points), 24 if block.ndim == 2 else 88, threads)

    cdef make_room(self, Py_ssize_t rows, int width):
        Stencils.make_room(self, rows, width)
        self.slope = np.zeros((rows, width, 3))

    cdef int weigh(self, Py_ssize_t row) noexcept nogil:
        cdef Fit fit
        cdef Answer value, slope
        cdef Vector cell = self.fit_value(row, QUADRATIC, QUADRATIC_RADIUS, &fit, &value)
        cdef double per_cell
        cdef int axis, n
        if 0 < fit.count <= self.node.shape[1] and fit.terms > 1:
            for axis in range(self.block.ndim):
                per_cell = self.block.finest / component(cell, axis)
                solve(&fit, 0, along(axis, per_cell), &slope)
                for n in range(fit.count):
                    self.slope[row, n, axis] = slope.weight[n]
                # The covariance of the slope with the value, over the value's variance.
                self.pull[row, axis] = slope.constant / value.constant
        return fit.count
