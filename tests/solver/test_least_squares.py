"""The second-order wall: curved walls, thin parts, leaks, and rough treatment."""

import numpy as np
import pytest
from builders import UNIT_GAS, in_box, in_stream, orders, solved, still, tube

import cyibm as ib
from validation import survival, walls

METHOD = ib.LeastSquares()
pytestmark = pytest.mark.filterwarnings("ignore::cyibm.ResolutionWarning")


def test_it_is_the_default():
    assert ib.Numerics().reconstruction == METHOD


def test_the_supersonic_vortex_converges_at_second_order_on_circles_and_polygons():
    errors = [walls.vortex_error(METHOD, cells) for cells in (50, 100)]
    assert orders(errors).min() > 1.8
    assert errors[-1] < walls.vortex_error(ib.ThreeStep(), 100) / 30
    assert errors[-1] < 4e-5
    assert walls.vortex_error(METHOD, 100, sides=2000) < 1.5 * errors[-1]


@pytest.mark.parametrize("angle", [0, 23, 45])
def test_a_thin_plate_holds_ten_times_the_pressure(angle):
    assert walls.plate_leak(METHOD, angle, cells=32) < 0.002


def test_a_thin_plate_holds_in_3d():
    plate = ib.Body(ib.Box(1.5 / 8, 5, 5), (0.02, 0, 0), (0, 15, 25))
    behind = ib.Region(ib.State(14, (0, 0, 0), 10), ib.Box(4, 9, 9), np.zeros(3), plate.angle_deg)
    behind = behind.replace(position=plate.position - 2 * plate._frame[1][:, 0])
    sim = solved(in_box([plate], 16, 3, regions=[behind], end_time=2))
    assert np.nanmax(sim.field("speed")) < 1e-9


def test_mass_drift_is_the_change_in_the_gas_mass():
    case = in_box([ib.Body(ib.Circle(0.3))], initial=ib.State(1.4, (0.5, 0), 1))
    sim = ib.Simulation(case.replace(numerics=ib.Numerics(reconstruction=ib.ThreeStep())))
    before = np.nansum(sim.field("density"))
    sim.step(20)
    assert sim.mass_drift() == pytest.approx(np.nansum(sim.field("density")) / before - 1)
    assert sim.mass_drift() != 0


@pytest.mark.parametrize("ndim", [2, 3])
def test_ghost_pressures_balance_the_turning_of_a_swirl(ndim):
    """Solid-body rotation about z, round a ball: the error must fall at second order."""

    def pressure(x, y, *_):
        return np.exp(0.5 * (x**2 + y**2))

    def error(cells):
        state = ib.State(pressure, lambda x, y, *z: (-y, x, 0)[:ndim], pressure)
        ball = ib.Body((ib.Circle if ndim == 2 else ib.Sphere)(0.6))
        sim = ib.Simulation(in_box([ball], cells, ndim, initial=state))
        ghosts, grid = sim.ghost_nodes(), sim.case.grid
        points = ghosts.points[ghosts.layers == 1]
        cell = tuple(((points + 1) // grid.spacing).astype(int).T)
        return np.abs(sim._solver.fluid.gas().pressure[cell] - pressure(*points.T)).mean()

    assert orders([error(40), error(80)]).min() > 1.8


def test_ghosts_in_a_gap_one_cell_wide_do_not_amplify_rounding():
    """Their nodes lie in a line, which leaves some of a fit's coefficients free."""

    def weights(shift):
        balls = [ib.Body(ib.Circle(2), (0.013 + shift, y)) for y in (2.05, -2.004)]
        stencils = ib.Simulation(in_box(balls, 40)).ghost_nodes().stencils
        return np.concatenate([weights for _, weights in stencils])

    np.testing.assert_allclose(weights(0), weights(1e-14), atol=1e-6)


def test_ghost_nodes_show_the_papers_construction():
    ghosts = ib.Simulation(in_box([ib.Body(ib.Circle(0.5))])).ghost_nodes()
    np.testing.assert_allclose(np.linalg.norm(ghosts.boundary_points, axis=1), 0.5)
    np.testing.assert_allclose(ghosts.normals, 2 * ghosts.boundary_points, atol=1e-9)
    assert np.linalg.norm(ghosts.image_points, axis=1).min() >= 0.5
    for nodes, weights in ghosts.stencils:
        assert weights.sum() == pytest.approx(1)
        assert np.linalg.norm(nodes, axis=1).min() > 0.5


@pytest.mark.parametrize(("method", "most_gain"), [(METHOD, 1e-12), (ib.ThreeStep(), 0.1)])
def test_hot_gas_on_a_cold_unresolved_wall_only_loses_heat(method, most_gain):
    cold = ib.NoSlipWall(ib.Dirichlet(0.5))
    notch = [ib.Body(ib.Rectangle(0.9, 0.3), angle_deg=a, wall=cold) for a in (20, 75)]
    gas = UNIT_GAS.replace(viscosity=1e-3)
    case = in_box(notch, initial=still(pressure=20), gas=gas, end_time=0.3)
    sim = solved(case.replace(numerics=ib.Numerics(reconstruction=method)))
    assert abs(sim.mass_drift()) < most_gain
    assert np.nanmax(sim.field("temperature")) < 1.05 * 20 / 1.4
    assert max(body.heat_rate for body in sim.bodies) < 0


def test_in_inviscid_gas_a_walls_temperature_changes_nothing():
    plain, cold = (
        solved(in_stream([ib.Body(ib.Circle(0.3), wall=ib.SlipWall(each))], end_time=0.2))
        for each in (ib.Neumann(0), ib.Dirichlet(1e-4))
    )
    np.testing.assert_array_equal(cold.field("density"), plain.field("density"))


@pytest.mark.parametrize(
    ("kind", "seed"),
    [
        *(("overlapping", n) for n in (0, 1, 4, 21, 37, 62, 2025, 82006, 83043, 88195)),
        *(("packed", n) for n in (0, 3, 9, 85088, 86100)),
    ],
)
@pytest.mark.long
def test_random_scenes_neither_overheat_nor_crawl(kind, seed):
    heating, slowing = survival.scene_strain(kind, seed)
    assert heating < survival.MOST_HEATING / 2
    assert slowing < survival.MOST_SLOWING / 2


@pytest.mark.long
def test_a_scene_whose_bodies_close_on_each_other_at_mach_3_is_not_lost():
    heating, slowing = survival.scene_strain("overlapping", 186)
    assert heating < survival.MOST_HEATING
    assert slowing < survival.MOST_SLOWING


@pytest.mark.long
def test_the_near_vacuum_behind_a_fast_trailing_edge_does_not_overheat():
    """Rounding decides what happens there, so it is tried at several steps."""
    case = survival.overlapping(0)
    for cfl in 0.897, 0.894, 0.891, 0.888:
        heating = survival.strain(case.replace(numerics=ib.Numerics(cfl=cfl)))[0]
        assert heating < survival.MOST_HEATING / 2


def test_a_cold_wall_in_a_hypersonic_stream_does_not_stall_the_run():
    stream = ib.State.from_temperature(52.5, (1452, 0), 5.9)
    cold = ib.Body(ib.Circle(0.008), wall=ib.NoSlipWall(ib.Dirichlet(300)))
    grid, gas = ib.Grid((-0.01, 0), (0, 0.01), cells=(48, 48)), ib.Gas(viscosity=ib.Sutherland())
    case = in_stream([cold], initial=stream, grid=grid, gas=gas, end_time=4e-6)
    sides = case.boundaries | {"left": ib.Inflow(stream), "top": ib.Outflow()}
    assert survival.strain(case.replace(boundaries=sides))[1] < survival.MOST_SLOWING


@pytest.mark.long
def test_the_dispersal_gains_no_energy_with_particles_four_cells_across():
    case = ib.gallery.dispersal()
    sim = ib.Simulation(case.replace(grid=ib.Grid((-0.36, 0.36), (-0.36, 0.36), cells=(110, 110))))
    sim.run(callback=lambda sim: sim.steps > 500)  # a quarter more than the paper's wall takes
    assert sim.time == case.end_time
    assert np.nanmax(sim.field("pressure")) < case.regions[0].state.pressure / 4


@pytest.mark.parametrize("radius", [1.6, 2, 3], ids=lambda radius: f"{radius} cells")
def test_a_tiny_cylinder_gets_no_thrust(radius):
    stream, grid = ib.State(1.4, (0.3, 0), 1), ib.Grid((-20, 30), (-20, 20), cells=(50, 40))
    sim = solved(ib.Case(grid, stream, ib.FarField(stream), 250, [ib.Body(ib.Circle(radius))]))
    assert sim.bodies[0].history.drag_coefficient[-200:].mean() > 0


def test_a_slip_disc_may_spin_without_stirring_the_gas():
    sim = solved(in_box([ib.Body(ib.Circle(0.2), motion=ib.Prescribed(angular_velocity=4))]))
    assert np.nanmax(sim.field("speed")) < 1e-4


@pytest.mark.long
def test_lift_hardly_jumps_as_a_trailing_edge_crosses_a_row_of_nodes():
    def lift(drop_in_cells):
        stream, angle = ib.State.from_mach(0.5, 1.4, 1), np.degrees(drop_in_cells / 40)
        grid = ib.Grid((-0.5, 1.5), (-0.7, 0.7), cells=(80, 56))
        wing = ib.Body(ib.Naca("0012"), angle_deg=-angle)
        sim = solved(ib.Case(grid, stream, ib.FarField(stream), 8, [wing]))
        return sim.bodies[0].lift_coefficient

    assert lift(0.53) - lift(0.47) == pytest.approx(0.06 * lift(1), abs=0.005)


@pytest.mark.long
def test_a_tiny_pitch_about_a_row_of_nodes_has_the_lift_slope_of_a_large_one():
    stream, lift = ib.State(1.4, (0.5, 0), 1), 1 / 64
    core = (-0.125, 1.125), (lift - 0.125, lift + 0.125)
    grid = ib.Grid.stretched((-2, 3), (lift - 2, lift + 2), core=core, spacing=1 / 32, growth=1.25)

    def slope(degrees):
        pitch = ib.Prescribed(angular_velocity=ib.Oscillation(np.radians(degrees), 0.2))
        wing = ib.Body(ib.Naca("0012"), motion=pitch)
        history = solved(ib.Case(grid, stream, ib.FarField(stream), 8, [wing])).bodies[0].history
        time = np.linspace(3, 8, 500, endpoint=False)
        found = np.interp(time, history.time, history.lift_coefficient)
        return 2 * abs(np.mean(found * np.exp(0.4j * np.pi * time))) / degrees

    usual = slope(1)
    assert slope(0.1) == pytest.approx(usual, rel=0.03)
    assert slope(0.01) == pytest.approx(usual, rel=0.2)


def test_viscosity_is_lowered_near_a_vacuum_and_only_there():
    def rarefied(speed):
        gas = ib.Gas(gas_constant=1, viscosity=0.01)
        sim = solved(tube((1, -speed, 0.4), (1, speed, 0.4), 0.1, 100, gas=gas))
        return sim.limiters["rarefied"]

    assert rarefied(0.5) == 0 < rarefied(20)


@pytest.mark.parametrize("mach", [0.02, 0.1, 0.3])
def test_a_slip_cylinder_has_no_drag_at_any_low_mach_number(mach):
    def potential(x, y):
        return mach * (1 - 0.25 / np.where(x * x + y * y > 0.2, x + 1j * y, 1) ** 2)

    def temperature(x, y):
        return 1 + 0.2 * (mach**2 - abs(potential(x, y)) ** 2)

    flow = ib.State(
        lambda *x: 1.4 * temperature(*x) ** 2.5,
        lambda *x: (potential(*x).real, -potential(*x).imag),
        lambda *x: temperature(*x) ** 3.5,
    )
    sides = dict.fromkeys(("left", "right", "top"), ib.FarField(flow)) | {"bottom": ib.Symmetry()}
    grid = ib.Grid((-2, 2), (0, 2), cells=(80, 40))
    sim = solved(ib.Case(grid, flow, sides, 30, [ib.Body(ib.Circle(0.5))]))
    assert abs(sim.bodies[0].coefficients(ib.State(1.4, (mach, 0), 1)).drag) < 0.03


def test_a_duct_that_flat_cells_resolve_is_no_crevice():
    stream, duct = ib.State(1.4, (2, 0), 1), ib.Body(ib.Outside(ib.Rectangle(9, 0.12)))
    grid = ib.Grid((-1, 1), (-0.1, 0.1), cells=(20, 20))
    sim = solved(ib.Case(grid, stream, ib.FarField(stream), 0.1, [duct]))
    np.testing.assert_allclose(sim.field("speed")[~sim.solid], 2, rtol=1e-9)
