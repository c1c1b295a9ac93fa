"""Viscous stress and heat conduction against exact solutions."""

import numpy as np
import pytest
from builders import UNIT_GAS, in_box, orders, solved

import cyibm as ib
from validation import conduction, thin_layers

CONDITIONS = pytest.mark.parametrize("condition", ["Dirichlet", "Neumann", "Robin"])


@CONDITIONS
@pytest.mark.parametrize("immersed", [False, True], ids=["sides", "immersed"])
def test_couette_flow_converges_at_second_order(condition, immersed):
    errors = [conduction.couette_error(ib.LeastSquares(), condition, n, immersed) for n in (8, 16)]
    assert errors[-1] < 5e-3
    assert orders(errors).min() > 1.8


@CONDITIONS
def test_the_papers_wall_converges_in_couette_flow(condition):
    errors = [conduction.couette_error(ib.ThreeStep(), condition, n, True) for n in (8, 16)]
    assert errors[-1] < 0.05
    assert orders(errors).min() > 0.8


@CONDITIONS
@pytest.mark.long
def test_conduction_in_an_annulus_converges(condition):
    errors = [conduction.annulus_error(ib.LeastSquares(), condition, cells) for cells in (6, 12)]
    assert errors[-1] < 1e-3
    assert orders(errors).min() > 1.5


def test_a_turning_cylinder_drags_the_gas_as_a_sliding_wall_does():
    sliding, turning = (
        conduction.swirl_error(ib.LeastSquares(), 8, each) for each in (False, True)
    )
    assert sliding < 2e-3
    assert turning == pytest.approx(sliding, rel=0.1)


def test_couette_flow_with_sutherlands_law_has_uniform_shear():
    gas = UNIT_GAS.replace(viscosity=ib.Sutherland(0.1, 1, 0.4))
    sides = {
        "bottom": ib.NoSlipWall(ib.Dirichlet(1)),
        "top": ib.NoSlipWall(ib.Dirichlet(2), (1, 0)),
    }
    grid = ib.Grid((0, 1), (0, 1), cells=(1, 16))
    sim = solved(ib.Case(grid, ib.State(1, (0, 0), 1.5), sides, 12, gas=gas))
    mu = gas.viscosity_at(sim.field("temperature")[0])
    shear = (mu[1:] + mu[:-1]) * np.diff(sim.field("velocity_x")[0])
    assert mu[-1] > 1.5 * mu[0]
    np.testing.assert_allclose(shear, shear.mean(), rtol=0.005)


@pytest.mark.parametrize("offset", [0.1, 0.45, 0.8])
def test_the_heat_flux_into_a_cold_wall_is_right_on_a_coarse_grid(offset):
    gas, slab = UNIT_GAS.replace(viscosity=ib.Sutherland(0.05, 1, 0.4)), ib.Rectangle(9, 2)
    bodies = [
        ib.Body(slab, (0, y), wall=ib.NoSlipWall(ib.Dirichlet(temperature)))
        for y, temperature in ((-1, 1), (2, 4))
    ]
    grid = ib.Grid((0, 1), ((-3 - offset) / 12, (16 - offset) / 12), cells=(1, 19))
    sim = solved(ib.Case(grid, ib.State(0.4, (0, 0), 1), ib.SlipWall(), 5, bodies, gas=gas))
    exact = gas.conductivity_at(np.linspace(1, 4, 1001)).mean() * 3
    np.testing.assert_allclose(sim.bodies[0].surface.heat_flux, -exact, rtol=0.03)


@pytest.mark.parametrize("axes", [(0, 1), (1, 2), (2, 0)])
def test_a_shear_wave_decays_at_the_exact_rate_in_3d(axes):
    along, across = axes

    def velocity(*x):
        return tuple(1e-3 * np.sin(np.pi * x[across]) * (axis == along) for axis in range(3))

    case = in_box([], 16, 3, boundaries=ib.Periodic(), gas=ib.Gas(viscosity=0.07))
    sim = solved(case.replace(initial=ib.State(1.4, velocity, 1)))
    expected = velocity(*case.grid.mesh())[along] * np.exp(-0.05 * np.pi**2)
    np.testing.assert_allclose(sim.field(f"velocity_{'xyz'[along]}"), expected, rtol=0.01)


def test_the_step_respects_diffusion_in_a_very_viscous_gas():
    state = ib.State(1, lambda x, y: (0.1 * np.sin(np.pi * y), 0.01 * np.sign(x)), 1)
    case = in_box([], 16, initial=state, boundaries=ib.Periodic(), gas=ib.Gas(viscosity=50))
    assert solved(case.replace(end_time=0.02)).field("speed").max() < 1e-4


def test_a_wall_temperature_may_vary_along_the_wall():
    def linear(x, y):
        return 1 + 0.1 * x - 0.05 * y

    wall = ib.NoSlipWall(ib.Dirichlet(linear))
    gas = UNIT_GAS.replace(viscosity=0.2)
    case = in_box([ib.Body(ib.Circle(0.3), wall=wall)], 24, boundaries=wall, gas=gas, end_time=3)
    sim = solved(case.replace(initial=ib.State(1, (0, 0), 1)))
    assert np.nanmax(np.abs(sim.field("temperature") - linear(*case.grid.mesh()))) < 0.004


def test_an_airfoils_shear_does_not_jump_where_its_wall_passes_a_row_of_nodes():
    assert thin_layers.shear_ripple(thin_layers.laminar_airfoil(32)) < 0.05


@pytest.mark.parametrize("angle", [4, 25])
def test_a_wall_started_at_once_has_the_shear_of_stokes_first_problem(angle):
    """The layer, sqrt(nu t), is only 2.5 cells thick."""
    along = np.array([np.cos(np.radians(angle)), np.sin(np.radians(angle))])
    slab = ib.Body(ib.Rectangle(6, 2), (along[1], -along[0]), angle, ib.NoSlipWall())
    grid, thickness, time = ib.Grid((-1, 1), (-0.7, 0.7), cells=(80, 56)), 2.5 / 40, 0.3
    gas = ib.Gas(viscosity=1.4 * thickness**2 / time)
    case = ib.Case(grid, ib.State(1.4, 0.1 * along, 1), ib.Outflow(), time, [slab], gas=gas)
    wall = solved(case).bodies[0].surface
    shear = wall.shear[abs(wall.points[:, 0]) < 0.5] @ along
    assert shear.mean() == pytest.approx(gas.viscosity * 0.1 / np.pi**0.5 / thickness, rel=0.06)
