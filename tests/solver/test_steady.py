"""The quick way to the steady state, and the wind tunnel that chooses its own grid."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from builders import UNIT_GAS, assert_same_run, in_box, in_stream, solved, totals

import cyibm as ib

pytestmark = pytest.mark.filterwarnings("ignore::cyibm.ResolutionWarning")


def test_it_ends_where_a_long_run_does_and_sooner(tmp_path):
    case = ib.wind_tunnel(ib.Circle(0.5), 3, axisymmetric=True, resolution=0.25)
    long = case.replace(end_time=2 * case.end_time)  # the base pressure is slow to settle
    quick, slow = ib.Simulation(case), solved(long)
    result = quick.run_to_steady()
    assert result.converged
    assert result.steps == quick.steps < slow.steps / 2
    assert quick.bodies[0].drag_coefficient == pytest.approx(
        slow.bodies[0].drag_coefficient, rel=0.005
    )
    assert quick.bodies[0].drag_coefficient == pytest.approx(0.961, rel=0.08)
    quick.save(tmp_path / "ball.nc")
    for flow, when in ((ib.read_snapshot(tmp_path / "ball.nc"), "the steady state"), (slow, "t =")):
        assert when in flow.plot("mach").axes[0].get_title()


def test_an_airfoil_has_its_lift_and_the_far_field_its_circulation(tmp_path):
    case = ib.wind_tunnel(ib.Naca("0012"), 0.5, 2, resolution=0.5)
    sim = ib.Simulation(case.replace(numerics=ib.Numerics(precision="single")))
    assert sim.run_to_steady(tolerance=0.01)
    lift = sim.bodies[0].lift_coefficient
    assert lift == pytest.approx(0.2865, rel=0.08)
    x, speed = case.grid.coordinates()[0][0] - 0.25, case.initial.velocity[0]
    upwash = sim.field("velocity_y")[0, case.grid.cells[1] // 2] / speed
    assert upwash == pytest.approx(-lift * 0.75**0.5 / (4 * np.pi * x), rel=0.1)

    sim.save(tmp_path / "wing.nc")
    resumed = ib.Simulation.load(tmp_path / "wing.nc")
    sim.step(3)
    resumed.step(3)
    assert_same_run(sim, resumed)


@pytest.mark.parametrize(("reynolds", "is_steady"), [(20, True), (150, False)])
def test_a_wake_that_sheds_is_not_passed_off_as_steady(reynolds, is_steady):
    grid = ib.Grid.stretched((-8, 14), (-9, 9), core=((-1, 3), (-1, 1)), spacing=0.125, growth=1.2)
    stream, body = ib.State(1.4, (0.4, 0), 1), ib.Body(ib.Circle(0.5), wall=ib.NoSlipWall())
    gas, numerics = ib.Gas(viscosity=0.56 / reynolds), ib.Numerics(precision="single")
    case = ib.Case(grid, stream, ib.FarField(stream), 1, [body], gas=gas, numerics=numerics)
    result = ib.Simulation(case).run_to_steady()
    assert (result.converged, result.unsteady) == (is_steady, not is_steady)
    assert is_steady or "no steady state" in result.message


def test_a_closed_box_keeps_its_mass_on_the_way():
    walls = {"bottom": ib.NoSlipWall(ib.Dirichlet(1)), "top": ib.NoSlipWall(ib.Dirichlet(2))}
    grid, gas = ib.Grid((0, 1), (0, 1), cells=(1, 20)), UNIT_GAS.replace(viscosity=0.05)
    sim = ib.Simulation(in_box([], grid=grid, boundaries=walls, gas=gas))
    assert sim.run_to_steady()
    assert totals(sim)[0] == pytest.approx(1.4, rel=1e-12)
    np.testing.assert_allclose(sim.field("temperature"), 1 + grid.mesh()[1], rtol=2e-3)


@pytest.mark.long
def test_a_polar_goes_on_from_its_last_point_to_the_same_answers():
    def diamond(angle):
        shape = ib.Polygon([(0, 0), (0.5, -0.05), (1, 0), (0.5, 0.05)])
        return ib.wind_tunnel(shape, 2.5, angle, resolution=0.2)

    one = ThreadPoolExecutor(1)
    table = ib.sweep(diamond, {"angle": [2, 4]}, executor=one, to_steady=True)
    alone = ib.Simulation(diamond(4))
    alone.run_to_steady()
    lift, own = table["lift_coefficient"], alone.bodies[0].lift_coefficient
    assert 0 < abs(lift[1] / own - 1) < 0.003
    np.testing.assert_allclose(lift, 4 * np.radians([2, 4]) / 5.25**0.5, rtol=0.05)


@pytest.mark.parametrize("resolution", [0.01, 0.3, 0.4, 0.7, 1.1])
def test_no_row_of_nodes_runs_along_a_sharp_edge_at_any_resolution(resolution):
    grid = ib.wind_tunnel(ib.Wedge(1, 5), 5, resolution=resolution).grid
    assert abs(grid.faces()[1]).min() < 1e-9


@pytest.mark.parametrize(
    ("mach", "resolution", "is_found"), [(2, 0.5, False), (8, 0.5, True), (8, 1, False)]
)
def test_a_slender_body_needs_more_cells_the_faster_it_flies(mach, resolution, is_found):
    sim = ib.Simulation(ib.wind_tunnel(ib.Wedge(1, 6), mach, resolution=resolution))
    assert ("unresolved_shape" in [finding.kind for finding in sim.check()]) == is_found


def test_it_stops_when_told_and_goes_on():
    sim = ib.Simulation(in_stream([ib.Body(ib.Wedge(0.6, 10))], 3, 24))
    assert "not yet steady" in sim.run_to_steady(max_steps=5).message
    assert not sim.run_to_steady(callback=lambda sim: sim.steps == 8)
    assert sim.steps == 8
    assert sim.run_to_steady()


def test_what_changes_in_time_is_refused():
    with pytest.raises(ib.CaseError, match=r"bodies\[0\].*moves"):
        ib.Simulation(ib.gallery.piston()).run_to_steady()


@pytest.mark.parametrize(
    ("shape", "options"),
    [
        (ib.Naca("2412", 0.2), {"mach": 0.7, "incidence_deg": 3}),
        (ib.Circle(1e-3), {"mach": 0.2, "reynolds": 40}),
        (ib.Circle(2), {"mach": 1.1}),
        (ib.Wedge(1, 10), {"mach": 5, "axisymmetric": True}),
        (ib.Sphere(1), {"mach": 2}),
    ],
)
def test_the_tunnel_suits_its_body_at_any_scale(shape, options):
    case = ib.wind_tunnel(shape, **options)
    grid, length = case.grid, np.ptp(shape.bounds, axis=0).max()
    assert case.free_stream.mach() == pytest.approx(options["mach"])
    assert case.bodies[0].angle_deg == -options.get("incidence_deg", 0)
    assert isinstance(case.bodies[0].wall, ib.NoSlipWall) == ("reynolds" in options)
    assert (np.transpose(grid.core)[1] > shape.bounds[1]).all()
    assert 24 <= length / grid.spacing[0] + 1e-9 < 250
    assert np.prod(grid.cells) < 1e6
    if "reynolds" in options:
        inertia = case.initial.density * case.initial.velocity[0] * length
        assert inertia / case.gas.viscosity_at(288.15) == pytest.approx(40)
