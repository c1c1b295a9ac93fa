"""The second-order wall: curved walls, thin parts, leaks, and rough treatment."""

import numpy as np
import pytest
from builders import UNIT_GAS, in_box, orders, solved, still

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
    assert walls.vortex_error(METHOD, 100, sides=2000) < 2 * errors[-1]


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


def test_ghost_nodes_show_the_papers_construction():
    ghosts = ib.Simulation(in_box([ib.Body(ib.Circle(0.5))])).ghost_nodes()
    np.testing.assert_allclose(np.linalg.norm(ghosts.boundary_points, axis=1), 0.5)
    np.testing.assert_allclose(ghosts.normals, 2 * ghosts.boundary_points, atol=1e-9)
    assert np.linalg.norm(ghosts.image_points, axis=1).min() >= 0.5
    for nodes, weights in ghosts.stencils:
        assert weights.sum() == pytest.approx(1)
        assert np.linalg.norm(nodes, axis=1).min() > 0.5


@pytest.mark.parametrize("method", [METHOD, ib.ThreeStep()])
def test_hot_gas_on_a_cold_unresolved_wall_gains_no_mass_without_end(method):
    cold = ib.NoSlipWall(ib.Dirichlet(0.5))
    notch = [ib.Body(ib.Rectangle(0.9, 0.3), angle_deg=a, wall=cold) for a in (20, 75)]
    case = in_box(notch, initial=still(pressure=20), gas=UNIT_GAS, end_time=0.3)
    sim = solved(case.replace(numerics=ib.Numerics(reconstruction=method)))
    assert np.nanmax(sim.field("pressure")) < 40


@pytest.mark.parametrize("seed", [0, 1, 2, 3, 4, 21, 62])
def test_random_scenes_of_overlapping_bodies_run_on(seed):
    assert survival.survives(METHOD, "overlapping", seed)


@pytest.mark.parametrize("seed", [0, 1, 2, 3, 4, 5, 9])
def test_beds_of_tiny_bodies_run_on(seed):
    assert survival.survives(METHOD, "packed", seed)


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


def test_lift_hardly_jumps_as_a_trailing_edge_crosses_a_row_of_nodes():
    def lift(drop_in_cells):
        stream, angle = ib.State.from_mach(0.5, 1.4, 1), np.degrees(drop_in_cells / 40)
        grid = ib.Grid((-0.5, 1.5), (-0.7, 0.7), cells=(80, 56))
        wing = ib.Body(ib.Naca("0012"), angle_deg=-angle)
        sim = solved(ib.Case(grid, stream, ib.FarField(stream), 8, [wing]))
        return sim.bodies[0].lift_coefficient

    # Ghosts that followed the wall to its very tip would make this jump as large as the lift.
    assert abs(lift(0.52) - lift(0.48)) < 0.4 * lift(1)


def test_viscous_gas_in_a_gap_that_opens_does_not_stall_the_run():
    sim = ib.Simulation(survival.overlapping(37), threads=1)
    sim.run(0.28, callback=lambda sim: sim.steps > 1200)
    assert sim.time == 0.28


def test_a_duct_that_flat_cells_resolve_is_no_crevice():
    stream, duct = ib.State(1.4, (2, 0), 1), ib.Body(ib.Outside(ib.Rectangle(9, 0.12)))
    grid = ib.Grid((-1, 1), (-0.1, 0.1), cells=(20, 20))
    sim = solved(ib.Case(grid, stream, ib.FarField(stream), 0.1, [duct]))
    np.testing.assert_allclose(sim.field("speed")[~sim.solid], 2, rtol=1e-9)
