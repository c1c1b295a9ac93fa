"""Derived fields, snapshots, streamlines and plots."""

import numpy as np
import pytest
from builders import in_box, in_stream, solved
from matplotlib import pyplot

import cyibm as ib
from cyibm.analysis.fields import FIELDS
from cyibm.plotting import fill_solid, solid_outline

SWIRL = ib.State(lambda *x: 2 + 0.3 * x[0] - 0.4 * x[1], lambda *x: (-x[1], x[0], 0)[: len(x)], 3)


@pytest.fixture(autouse=True)
def close_figures():
    yield
    pyplot.close("all")


def swirl(ndim=2):
    body = ib.Body((ib.Circle if ndim == 2 else ib.Sphere)(0.3))
    return ib.Simulation(in_box([body], 24, ndim, initial=SWIRL))


@pytest.mark.parametrize("ndim", [2, 3])
def test_derived_fields_are_exact_for_linear_flow_up_to_the_wall(ndim):
    sim = swirl(ndim)
    x, y = sim.case.grid.mesh()[:2]
    density, speed = SWIRL.density(x, y), np.hypot(x, y)
    expected = {"vorticity": 2, "vorticity_x": 0, "divergence": 0, "schlieren": 0.5}
    expected |= {"temperature": 3 / density, "mach": speed / np.sqrt(4.2 / density)}
    expected |= {"total_temperature": 3 / density + speed**2 / 7, "velocity_z": 0}
    for name, values in expected.items():
        np.testing.assert_allclose(sim.field(name), np.where(sim.solid, np.nan, values), atol=1e-12)


@pytest.mark.parametrize("name", FIELDS)
def test_every_field_is_a_new_array_with_nan_in_the_solid(name):
    snapshot = swirl().snapshot()
    snapshot.field(name)[:] = np.nan
    np.testing.assert_array_equal(np.isnan(snapshot.field(name)), snapshot.solid)


def test_a_snapshot_stands_still_while_a_body_follows_the_run():
    sim = ib.Simulation(in_stream([ib.Body(ib.Circle(0.3), name="ball")]))
    body, snapshot, density = sim.bodies["ball"], sim.snapshot(), sim.field("density")
    sim.step(40)
    np.testing.assert_array_equal(snapshot.field("density"), density)
    assert (snapshot.steps, len(snapshot.bodies[0].history.time), len(body.history.time)) == (
        0,
        1,
        41,
    )
    assert body.force[0] > 1 > snapshot.bodies[0].force[0]


@pytest.mark.parametrize("ndim", [2, 3])
def test_streamlines_of_a_swirl_are_circles_and_end_at_the_edge(ndim):
    seeds = np.array([(0.7, 0, 0.2), (0.9, 0.9, 0)])[:, :ndim]
    circle, corner = swirl(ndim).streamlines(seeds, length=2 * np.pi * 0.7)
    np.testing.assert_allclose(np.hypot(*circle.T[:2]), 0.7, rtol=1e-3)
    np.testing.assert_allclose(circle[-1], circle[0], atol=0.05)
    assert 1 < len(corner) < 6


@pytest.mark.long
def test_streamlines_go_round_two_no_slip_spheres():
    case = ib.gallery.two_spheres(100)
    sim = solved(
        case.replace(grid=ib.Grid((-1.5, 1.5), (-1.4, 1.4), (0, 1), cells=(45, 42, 15))), 2
    )
    points = np.vstack(sim.streamlines([(-1.4, y, 0.15) for y in np.linspace(-0.8, 0.8, 17)], 5))
    assert points[:, 0].max() > 1.4
    for body in sim.bodies:
        assert body.shape.nearest(points - body.position).distance.min() > -0.5 / 15


def test_a_plot_has_true_aspect_a_smooth_outline_and_a_colour_bar_with_units():
    picture, bar = swirl().plot("pressure").axes
    assert picture.get_aspect() == 1
    assert bar.get_ylabel() == "pressure (Pa)"
    np.testing.assert_allclose(np.hypot(*picture.patches[0].get_path().vertices.T), 0.3)


def test_a_slice_shows_the_cut_through_the_body():
    picture = swirl(3).plot("speed", x=0.18, streamlines=True).axes[0]
    outline = picture.patches[-1].get_path().vertices
    assert (picture.get_xlabel(), picture.get_ylabel()) == ("y (m)", "z (m)")
    np.testing.assert_allclose(np.hypot(*outline.T), 0.24, atol=1e-4)
    with pytest.raises(ib.CaseError, match="misses"):
        swirl(3).plot(z=4)


def test_a_shock_tube_is_drawn_as_a_line():
    sim = solved(ib.gallery.shock_tube())
    np.testing.assert_array_equal(
        sim.plot("density").axes[0].lines[0].get_ydata(), sim.field("density")[:, 0]
    )


def test_a_shock_angle_needs_a_wedge_and_a_shock():
    with pytest.raises(ib.CaseError, match="Wedge or a Cone"):
        swirl().shock_angle()
    with pytest.raises(ib.CaseError, match="no shock was found"):
        ib.Simulation(in_stream([ib.Body(ib.Wedge(0.8, 15))])).shock_angle()
    with pytest.raises(ib.CaseError, match="detaches"):
        ib.Simulation(in_stream([ib.Body(ib.Wedge(0.8, 35))])).shock_angle()


def test_a_streamline_ends_where_the_gas_is_still():
    sim = solved(ib.gallery.shock_cylinder(cells=(100, 100)).replace(end_time=0.1))
    (line,) = sim.streamlines([(-2, 2)])
    assert -0.7 < line[-1, 0] < -0.2  # the shock is at -0.67


def test_the_solids_outline_has_its_periodic_copies_and_its_cells_can_be_filled():
    case = in_box([ib.Body(ib.Sphere(0.4), (1, 0, 0))], 16, 3, boundaries=ib.Periodic())
    flow = ib.Simulation(case).snapshot()
    loops = solid_outline(flow, z=0, samples=100)
    assert sorted(np.sign(loop[0, 0]) for loop in loops) == [-1, 1]
    np.testing.assert_allclose(fill_solid(flow.field("density")), 1.4)
