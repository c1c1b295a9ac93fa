"""A body's force and heat rate are what the gas loses, whether it is fixed or moving."""

import numpy as np
import pytest
from builders import UNIT_GAS, in_box, in_stream, solved, totals

import cyibm as ib

pytestmark = pytest.mark.filterwarnings("ignore::cyibm.SetupWarning")


def mean_over_last_half(sim, values):
    time = sim.bodies[0].history.time
    late = time > time[-1] / 2
    return np.trapezoid(values[late], time[late], axis=0) / np.ptp(time[late])


@pytest.mark.parametrize("viscosity", [0, 2e-3])
def test_a_free_bodys_force_is_its_mass_times_its_acceleration(viscosity):
    wall = ib.NoSlipWall() if viscosity else ib.SlipWall()
    body = ib.Body(ib.Ellipse(0.7, 0.4), (-0.3, 0), -25, wall, ib.Free(400, locked="r"))
    sim = solved(in_stream([body], gas=ib.Gas(viscosity=viscosity), end_time=1.6))
    history = sim.bodies[0].history
    acceleration = np.gradient(history.velocity, history.time, axis=0)
    np.testing.assert_allclose(
        mean_over_last_half(sim, history.force),
        sim.bodies[0].mass * mean_over_last_half(sim, acceleration),
        rtol=0.01,
    )


def test_a_flown_body_has_the_drag_and_the_heating_of_a_fixed_one():
    def loads(wind, flight, x, cells):
        air, wall = ib.State(1.4, (wind, 0), 1), ib.NoSlipWall(ib.Dirichlet(0.5))
        sides = dict.fromkeys(["left", "right", "top"], ib.FarField(air)) | {
            "bottom": ib.Symmetry()
        }
        body, gas = (
            ib.Body(ib.Circle(0.3), wall=wall, motion=flight),
            UNIT_GAS.replace(viscosity=0.01),
        )
        grid = ib.Grid(x, (0, 1), cells=(cells, 40))
        sim = solved(ib.Case(grid, air, sides, 0.8, [body], gas=gas))
        history = sim.bodies[0].history
        return mean_over_last_half(sim, np.column_stack([history.force[:, 0], history.heat_rate]))

    fixed, flown = (
        loads(1.5, None, (-1, 1.5), 100),
        loads(0, ib.Prescribed((-1.5, 0)), (-2.2, 1), 128),
    )
    np.testing.assert_allclose(flown, fixed, rtol=0.05)


@pytest.mark.parametrize("flight", [None, ib.Prescribed((0.3, 0.1))], ids=["fixed", "moving"])
def test_a_wall_gives_the_heat_flux_that_it_is_given(flight):
    def run(gradient):
        disc = ib.Body(ib.Circle(0.3), wall=ib.NoSlipWall(ib.Neumann(gradient)), motion=flight)
        case = in_box([disc], 32, boundaries=ib.Periodic(), gas=gas, end_time=6)
        sim = solved(case.replace(initial=ib.State(1, (0, 0), 1)))
        history = sim.bodies[0].history
        work = -np.trapezoid(np.vecdot(history.force, history.velocity), history.time)
        return sim.bodies[0].heat_rate, totals(sim)[-1] / (~sim.solid).mean() - work / gas_share

    gas, gas_share = UNIT_GAS.replace(viscosity=1e-3), 1 - np.pi * 0.3**2 / 4
    (rate, heated), (_, plain) = run(-1), run(0)
    exact = gas.conductivity_at(1) * 2 * np.pi * 0.3
    assert rate == pytest.approx(exact, rel=0.01)
    assert (heated - plain) * gas_share == pytest.approx(6 * exact, rel=0.03)


def test_a_hot_sphere_gives_the_exact_heat_and_its_shell_takes_it():
    def density(x, y):  # the exact one, for a quick start
        return 1 / (1 + 0.15 * (1 / np.hypot(x, y).clip(0.3) - 1 / 1.5))

    bodies = [
        ib.Body(ib.Circle(0.5), wall=ib.NoSlipWall(ib.Dirichlet(1.2))),
        ib.Body(ib.Outside(ib.Circle(1.5)), wall=ib.NoSlipWall(ib.Dirichlet(1))),
    ]
    grid, gas = (
        ib.Grid((-1.6, 1.6), (0, 1.6), cells=(56, 28), axisymmetric=True),
        UNIT_GAS.replace(viscosity=0.05),
    )
    sim = solved(ib.Case(grid, ib.State(density, (0, 0), 1), ib.SlipWall(), 6, bodies, gas=gas))
    sphere, shell = sim.bodies
    exact = 4 * np.pi * gas.conductivity_at(1) * 0.15
    np.testing.assert_allclose([sphere.heat_rate, -shell.heat_rate], exact, rtol=0.01)
    np.testing.assert_allclose(sphere.surface.heat_flux, exact / np.pi, rtol=0.04)


def test_a_cold_noses_heat_flux_falls_from_its_tip_as_lees_has_it():
    """Lees's law gives 0.894 at 22.5 degrees. The layer is four cells thick."""
    stream, gas = ib.State(1.4, (5, 0), 1), ib.Gas(gas_constant=1 / 1.4, viscosity=0.03)
    grid = ib.Grid((-1.3, -0.7), (0, 1.1), cells=(42, 77), axisymmetric=True)
    sides = {"left": ib.Inflow(stream), "right": ib.Outflow(), "top": ib.Outflow()}
    ball = ib.Body(ib.Circle(1), wall=ib.NoSlipWall(ib.Dirichlet(3)))
    wall = solved(ib.Case(grid, stream, sides, 1.2, [ball], gas=gas)).bodies[0].surface
    angle = np.degrees(np.arctan2(wall.points[:, 1], -wall.points[:, 0]))
    ratio = wall.heat_flux[abs(angle - 22.5) < 2.5].mean() / wall.heat_flux[angle < 5].mean()
    assert ratio == pytest.approx(0.894, rel=0.04)


def test_an_edit_does_not_leave_the_old_force_behind():
    sim = solved(in_stream([ib.Body(ib.Wedge(0.8, 10), (-0.4, 0))], end_time=0.6))
    sim.move_body(0, angle_deg=-15)
    sim.step()
    wall = sim.bodies[0].surface
    summed = -(wall.pressure * wall.areas) @ wall.normals
    assert sim.bodies[0].force[1] > 0.9 * summed[1] > 0  # there was no lift before
