"""Each kind of side against NumPy's padding."""

import numpy as np
import pytest
from builders import UNIT_GAS
from reference.flow import primitives

import cyibm as ib

GAS = ib.State(
    lambda x, y, z: 1 + 0.1 * np.sin(x + 2 * y + 3 * z),
    lambda x, y, z: (0.3 * np.cos(y + x), 0.2 * z + 0.5 * x, 0.1 * x * y),
    lambda x, y, z: 1 + 0.1 * np.cos(2 * x - y + z),
)
GRID = ib.Grid((0, 1), (0, 1), (0, 1), cells=(5, 6, 7))


def padded_state(side, precision="double", initial=GAS):
    case = ib.Case(GRID, initial, side, 1, gas=UNIT_GAS, numerics=ib.Numerics(precision=precision))
    solver = ib.Simulation(case)._solver
    return solver.context.block.padded(solver.fluid.state).astype(float)


@pytest.mark.parametrize(("precision", "tolerance"), [("double", 1e-14), ("single", 1e-6)])
@pytest.mark.parametrize(
    ("side", "mode", "flips"),
    [
        (ib.Periodic(), "wrap", np.zeros((3, 3))),
        (ib.Outflow(), "edge", np.zeros((3, 3))),
        (ib.SlipWall(), "symmetric", np.eye(3)),
        (ib.Symmetry(), "symmetric", np.eye(3)),
        (ib.NoSlipWall(), "symmetric", np.ones((3, 3))),
    ],
)
def test_copying_and_mirroring_sides(side, mode, flips, precision, tolerance):
    state = padded_state(side, precision)
    expected = np.pad(state[:, 3:-3, 3:-3, 3:-3], [(0, 0), *[(3, 3)] * 3], mode)
    for axis, component in np.argwhere(flips):
        expected[1 + component].swapaxes(0, axis)[[0, 1, 2, -3, -2, -1]] *= -1
    np.testing.assert_allclose(state, expected, atol=tolerance)


def test_inflow_is_evaluated_at_the_halo_nodes():
    density = padded_state(ib.Inflow(GAS))[0]
    x, y, z = np.meshgrid(*[(np.arange(-3, n + 3) + 0.5) / n for n in GRID.cells], indexing="ij")
    for beyond in (np.s_[:, 3:-3, 3:-3], np.s_[3:-3, :, 3:-3], np.s_[3:-3, 3:-3, :]):
        np.testing.assert_allclose(density[beyond], GAS.density(x, y, z)[beyond])


@pytest.mark.parametrize("speed", [-0.3, 0.3])
def test_a_far_field_holds_the_solution_of_the_riemann_problem(speed):
    inner, far = ib.State(1, (speed, 0.1, 0), 1), ib.State(1, (1.2 * speed, -0.1, 0), 1.1)
    state = padded_state(ib.FarField(far), initial=inner)[:, 2, 5, 5]  # just past the left side
    (u, v, _), pressure, _ = primitives(state, 1.4)
    exact = ib.exact.riemann((1, 1.2 * speed, 1.1), (1, speed, 1)).sample(0, 1)
    assert (state[0], u, pressure) == pytest.approx(exact)
    assert v == pytest.approx((far if speed > 0 else inner).velocity[1])
