"""The linear solver and the matrix of the implicit steps."""

import itertools

import numpy as np
import pytest

import cyibm as ib
from cyibm.kernels.core.stage_view import StageView
from cyibm.kernels.steady.jacobian import Jacobian
from cyibm.kernels.steady.multigrid import Level


def boxed(level_array, cells):
    """View [row, ...] as [i, j, k, ...], without the rim."""
    shape = [count + 2 * (count > 1) for count in cells]
    values = np.asarray(level_array).reshape(*shape[::-1], -1).transpose(2, 1, 0, 3)
    return values[tuple(slice(1, -1) if count > 1 else slice(None) for count in cells)]


def product(blocks, x):
    """A x, with blocks [slot, i, j, k, column, row] and periodic neighbours."""
    shifts = [(0, 0), *((way, axis) for axis in range(len(blocks) // 2) for way in (1, -1))]
    return sum(
        np.einsum("...cr,...c->...r", block, np.roll(x, *shift))
        for block, shift in zip(blocks, shifts, strict=True)
    )


@pytest.mark.parametrize("is_periodic", [False, True])
@pytest.mark.parametrize(
    ("cells", "ndim"), [((13, 10, 1), 2), ((1, 19, 1), 2), ((2, 9, 1), 2), ((7, 6, 9), 3)]
)
def test_cycles_converge_to_the_solution_of_a_random_system(cells, ndim, is_periodic):
    random, n = np.random.default_rng(1), ndim + 2
    blocks = 0.05 * random.normal(size=(1 + 2 * ndim, *cells, n, n)) - np.eye(n)
    for axis, upper in itertools.product(range(ndim), (0, 1)):
        if cells[axis] == 1 or not is_periodic:
            blocks[1 + 2 * axis + upper].swapaxes(0, axis)[-upper] = 0
    blocks[0] = 0.1 * np.eye(n) - blocks[1:].sum(axis=0)
    level = Level(cells, [is_periodic] * 3, ndim)
    for slot, block in enumerate(blocks):
        boxed(np.asarray(level.blocks)[slot], cells)[...] = block.reshape(*cells, -1)
    level.factorise()
    exact, x, errors = random.normal(size=(*cells, n)), np.zeros((*cells, n)), []
    for _ in range(40):
        boxed(level.right, cells)[...] = product(blocks, exact - x)
        level.solve()
        x += boxed(level.solution, cells)
        errors.append(abs(x - exact).max())
    assert errors[-1] < 1e-4
    if cells[0] == 1 and not is_periodic:  # along a line, ILU is exact
        assert errors[0] < 1e-4


@pytest.mark.parametrize("ndim", [2, 3])
def test_the_matrix_is_the_derivative_of_the_residual_for_a_long_wave(ndim):
    """To first order in the spacing."""
    random, velocity = np.random.default_rng(2), np.array([0.7, -0.4, 0.3][:ndim])
    change, errors = random.normal(size=ndim + 2), []
    for axis, count in itertools.product(range(ndim), (100, 200)):
        cells = [count if each == axis else 1 for each in range(3)]
        grid = ib.Grid(*[(0, 1)] * ndim, cells=cells[:ndim])

        def unknowns(*x, axis=axis):
            return np.multiply.outer(1e-6 * change, np.sin(2 * np.pi * x[axis]))

        state = ib.State(
            lambda *x: np.exp(unknowns(*x)[0] - unknowns(*x)[-1]),
            lambda *x: tuple(u + du for u, du in zip(velocity, unknowns(*x)[1:-1], strict=True)),
            lambda *x: np.exp(unknowns(*x)[0]),
        )
        gas = ib.Gas(gas_constant=1, viscosity=0.05)
        solver = ib.Simulation(ib.Case(grid, state, ib.Periodic(), 1, gas=gas))._solver
        block, stage = solver.context.block, solver.try_stage(0.3, 1)
        level, no_keys = Level(block.cells, block.periodic, ndim), np.empty(0, np.intp)
        matrix = Jacobian(
            block, solver.context.physics, level, solver.boundary.kind, no_keys, no_keys
        )
        matrix.assemble(StageView(stage, block, 1.4), np.inf, np.empty((0, 1), np.float32))
        blocks = [
            boxed(each, cells).reshape(*cells, ndim + 2, -1) for each in np.asarray(level.blocks)
        ]
        x = np.moveaxis(unknowns(*grid.mesh()), 0, -1).reshape(*cells, -1)
        rates = np.moveaxis(block.interior(stage.target - stage.source), 0, -1) / stage.step
        errors.append(abs(product(blocks, x) + rates.reshape(x.shape)).max() / abs(rates).max())
    assert max(errors[1::2]) < 0.05
    np.testing.assert_allclose(np.divide(errors[::2], errors[1::2]), 2, rtol=0.15)
