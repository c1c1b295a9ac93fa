"""The wall fits, on fields that they must get exactly."""

import numpy as np
import pytest
from builders import UNIT_GAS, in_box

import cyibm as ib
from cyibm.kernels.core.block import GAS, SOLID
from cyibm.kernels.wall.sampling import SlopeFits, ValueFits

# Of a linear and a quadratic fit's weights, where nodes are too few: rounding over the `DAMPING` of
# fitting.pyx, times the squares of the largest terms.
NOISE = 2e-6, 4e-5


@pytest.mark.parametrize("ndim", [2, 3])
def test_wall_values_are_exact_for_linear_pressure_and_quadratic_velocity(ndim):
    def temperature(*x):
        return 2 + 0.3 * x[0] + 0.2 * x[1] ** 2

    def velocity(*x):
        return (x[1] ** 2, x[0] * x[1], 0 * x[0])[:ndim]

    gas = UNIT_GAS.replace(viscosity=0.1)
    state = ib.State.from_temperature(temperature, velocity, lambda *x: 3 + x[0] - x[-1], gas)
    shape = ib.Ellipse(1, 0.7) if ndim == 2 else ib.Sphere(0.5)
    grid = ib.Grid(*[(-1, 1)] * ndim, cells=(30, 26, 24)[:ndim])
    body = ib.Body(shape, angle_deg=20, wall=ib.SlipWall(ib.Robin(1, -1, 1)))
    wall = ib.Simulation(ib.Case(grid, state, ib.Outflow(), 1, [body], gas=gas)).bodies[0].surface

    x, y = wall.points.T[:2]
    normals = np.pad(wall.normals, [(0, 0), (0, 3 - ndim)])
    strain = np.array([[0 * x, 3 * y, 0 * x], [3 * y, 2 * x, 0 * x], [0 * x] * 3])
    traction = 0.1 * np.einsum("ijn,nj->ni", strain, normals)
    shear = traction - normals * np.vecdot(traction, normals)[:, None]
    slope = 0.3 * normals[:, 0] + 0.4 * y * normals[:, 1]
    np.testing.assert_allclose(wall.pressure, 3 + x - wall.points[:, -1], atol=1e-8)
    np.testing.assert_allclose(wall.temperature, temperature(x, y), atol=1e-7)
    np.testing.assert_allclose(wall.shear, shear[:, :ndim], atol=1e-7)
    np.testing.assert_allclose(wall.heat_flux, -gas.conductivity_at(1.0) * slope, atol=1e-7)


def weights_by_node(block, kind, points, normals, quadratic):
    """[point, node]."""
    fits = (SlopeFits if quadratic else ValueFits)(block, kind, points, normals, 1)
    table = np.zeros((len(points), block.size))
    for row in range(len(points)):
        nodes, weights = fits.terms_of(row)
        table[row, nodes] = weights
    return table


def random_walls(ndim, count):
    """The block of a box, and points in it with normals."""
    random = np.random.default_rng(ndim)
    points, normals = random.uniform(-1, 1, (2, count, 3)) * (np.arange(3) < ndim)
    block = ib.Simulation(in_box([], 8, ndim))._solver.context.block
    return block, points, normals / np.linalg.norm(normals, axis=1, keepdims=True)


@pytest.mark.parametrize("quadratic", [False, True])
@pytest.mark.parametrize("ndim", [2, 3])
def test_a_fit_to_few_scattered_nodes_keeps_a_constant_and_amplifies_little(ndim, quadratic):
    block, points, normals = random_walls(ndim, 61)
    is_gas = np.random.default_rng(0).random(block.size) < 0.6 / ndim**2  # so that some are starved
    kind = np.where(is_gas, GAS, SOLID).astype(np.uint8)
    weights = weights_by_node(block, kind, points, normals, quadratic)
    sums = weights.sum(axis=1)
    np.testing.assert_allclose(sums[sums != 0], 1, atol=NOISE[quadratic])
    assert np.count_nonzero(sums) > 20
    assert abs(weights).sum(axis=1).max() < 12
    assert not weights[:, ~is_gas].any()


@pytest.mark.parametrize("quadratic", [False, True])
def test_a_fit_to_nodes_in_a_line_does_not_amplify_rounding(quadratic):
    block, points, normals = random_walls(2, 200)
    kind = np.full(block.size, SOLID, np.uint8)
    np.fill_diagonal(block.interior(kind), GAS)
    one, other = (
        weights_by_node(block, kind, points * scale, normals, quadratic) for scale in (1, 1 + 1e-14)
    )
    assert (np.count_nonzero(one, axis=1) > 1).sum() > 40
    np.testing.assert_allclose(one, other, atol=NOISE[quadratic])
