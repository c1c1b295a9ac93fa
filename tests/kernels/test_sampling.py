"""The wall fits, on fields that they must get exactly."""

import numpy as np
import pytest
from builders import UNIT_GAS

import cyibm as ib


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
