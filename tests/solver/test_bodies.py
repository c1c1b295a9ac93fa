"""Inviscid flow round fixed bodies."""

import numpy as np
import pytest
from builders import assert_physical, coarse, in_box, in_stream, solved

import cyibm as ib
from validation.bench import using
from validation.wedge import cropped_wedge


def test_the_wedge_at_the_papers_spacing():
    fit = solved(cropped_wedge(2, 15, 60), threads=2).shock_angle()
    assert fit.angle_deg == pytest.approx(45.344, abs=0.1)
    assert fit.pressure_ratio == pytest.approx(2.1947, rel=0.005)


@pytest.mark.long
def test_the_wall_flux_is_the_papers_with_nose_and_base_on_nodes():
    sim = solved(using(ib.ThreeStep(), cropped_wedge(2, 15, 60, "nodes, one-sided")), threads=2)
    assert sim.wall_flux() / 40 == pytest.approx(0.00456, rel=0.15)


def test_a_wedge_at_incidence_has_a_different_shock_on_each_side():
    case = cropped_wedge(3, 15, 50)
    sim = solved(case.replace(bodies=[case.bodies[0].replace(angle_deg=5)]), threads=2)
    for side, turn in (("upper", 20), ("lower", 10)):
        exact = ib.exact.oblique_shock(3, turn)
        assert sim.shock_angle(side=side).angle_deg == pytest.approx(exact.angle_deg, abs=0.3)
        assert sim.shock_angle(side=side).pressure_ratio == pytest.approx(
            exact.pressure_ratio, 0.01
        )


def test_the_nose_of_a_cylinder_feels_pitot_pressure():
    grid = ib.Grid((-1.1, 0.1), (-1.2, 1.2), cells=(60, 120))
    sim = solved(ib.gallery.bow_shock(3).replace(grid=grid, end_time=4), threads=2)
    assert sim.bodies[0].surface.pressure.max() == pytest.approx(12.061, rel=0.02)


@pytest.mark.parametrize("cells", [60, 61], ids=["axis between nodes", "axis on nodes"])
@pytest.mark.parametrize(
    "shape",
    [ib.Circle(0.3), ib.Wedge(0.7, 15), ib.Rectangle(0.5, 0.5), ib.Naca("0020", 0.9)],
    ids=lambda shape: type(shape).__name__,
)
def test_a_symmetric_case_stays_symmetric_with_no_side_force(shape, cells):
    sim = solved(in_stream([ib.Body(shape, (-0.3, 0))], cells=cells, end_time=0.6))
    density, force = sim.field("density"), sim.bodies[0].history.force
    np.testing.assert_allclose(density, density[:, ::-1], rtol=1e-9)
    assert np.abs(force[:, 1]).max() < 1e-10 * force[-1, 0]


def test_the_shock_over_a_cylinder_stays_symmetric_to_the_bit():
    density = solved(ib.gallery.shock_cylinder(cells=(100, 100))).field("density")
    np.testing.assert_array_equal(density, density[:, ::-1])


def test_either_vertex_order_gives_the_same_flow():
    points = [(-0.4, 0), (0.3, -0.3), (0.1, 0), (0.4, 0.35)]
    one, other = (
        solved(in_stream([ib.Body(ib.Polygon(order))], end_time=0.3))
        for order in (points, points[::-1])
    )
    np.testing.assert_allclose(one.field("density"), other.field("density"), rtol=1e-9)
    assert one.bodies[0].force[0] > 0


@pytest.mark.parametrize("angle", [0, 17, 45])
def test_a_stream_along_a_slip_duct_stays_uniform(angle):
    direction = np.cos(np.radians(angle)), np.sin(np.radians(angle))
    stream = ib.State.from_mach(2, 1.4, 1, direction)
    duct = ib.Body(ib.Outside(ib.Rectangle(9, 0.7)), angle_deg=angle)
    sim = solved(in_box([duct], initial=stream, boundaries=ib.FarField(stream), end_time=0.3))
    np.testing.assert_allclose(sim.field("pressure")[~sim.solid], 1, rtol=1e-9)


@pytest.mark.parametrize(
    "position",
    [(0, -1), (0, 0.9), (-1, 0), (1, 0.2), (1, 1), (-1, -1), (0, -0.7), (0, 1.31), (9, 9)],
)
@pytest.mark.parametrize("shape", [ib.Circle(0.3), ib.Rectangle(0.6, 0.6)], ids=["disc", "square"])
def test_a_body_may_touch_or_cross_a_side_or_leave_the_domain(shape, position):
    sim = coarse(in_stream([ib.Body(shape, position)], mach=3, cells=32, end_time=0.5))
    sim.run()
    assert_physical(sim)
    assert sim.field("pressure")[~sim.solid].max() < 2 * ib.exact.pitot_pressure_ratio(3)
    if position[1] > 1.3:
        np.testing.assert_allclose(sim.field("pressure"), 1)
        assert not sim.bodies[0].force.any()


# The fit sees the flush step's buried corner, and takes it for a corner in the flow.
@pytest.mark.parametrize(("method", "within"), [(ib.ThreeStep(), 1e-5), (ib.LeastSquares(), 0.02)])
def test_a_step_is_the_same_whether_flush_with_the_floor_or_sunk_into_it(method, within):
    steps = [ib.Body(ib.Rectangle(w, h), (w / 2, -0.6 - h / 2)) for w, h in ((1, 0.4), (3, 2))]
    flush, sunk = (solved(using(method, in_stream([step], 3, 40, end_time=0.4))) for step in steps)
    np.testing.assert_allclose(flush.field("density"), sunk.field("density"), rtol=within)
    np.testing.assert_allclose(flush.bodies[0].force, sunk.bodies[0].force, rtol=within)


def test_half_a_body_on_a_wall_feels_half_the_drag():
    whole = in_stream([ib.Body(ib.Circle(0.3))], cells=80, end_time=0.8)
    half = whole.replace(grid=whole.grid.replace(y=(0, 1), cells=(80, 40)))
    drag = solved(whole).bodies[0].force[0]
    assert solved(half).bodies[0].force[0] == pytest.approx(drag / 2, rel=0.01)


def test_overlapping_bodies_act_as_their_union():
    pieces = [ib.Body(ib.Rectangle(0.5, 0.43), (x, 0)) for x in (-0.12, 0.13)]
    union = [ib.Body(ib.Rectangle(0.75, 0.43), (0.005, 0))]
    apart, together = (solved(in_stream(bodies, end_time=0.4)) for bodies in (pieces, union))
    np.testing.assert_allclose(apart.field("density"), together.field("density"), rtol=1e-5)
    total = sum(body.force for body in apart.bodies)
    np.testing.assert_allclose(total, together.bodies[0].force, rtol=1e-3, atol=1e-9)
    assert sum(body.surface.areas.sum() for body in apart.bodies) == pytest.approx(2.36, rel=1e-3)


def test_a_body_across_a_periodic_seam_is_the_same_body_shifted():
    stream = ib.State(1.4, (0.6, 0.3), 1)
    middle, corner = (
        solved(
            in_box(
                [ib.Body(ib.Ellipse(0.7, 0.4), at, 30)], initial=stream, boundaries=ib.Periodic()
            )
        )
        for at in ((0.01, 0.02), (1.01, -0.98))
    )
    shifted = np.roll(middle.field("density"), (20, 20), (0, 1))
    np.testing.assert_allclose(corner.field("density"), shifted, rtol=1e-8)
    np.testing.assert_allclose(corner.bodies[0].force, middle.bodies[0].force, rtol=2e-3)
    assert corner.bodies[0].torque == pytest.approx(middle.bodies[0].torque, rel=2e-3)


def test_an_extrusion_gives_the_2d_flow():
    flat = in_stream([ib.Body(ib.Circle(0.3))], cells=32, end_time=0.3, numerics=ib.Numerics(0.1))
    deep = in_stream([ib.Body(ib.Extruded(ib.Circle(0.3), 5))], ndim=3, end_time=0.3)
    deep = deep.replace(
        grid=deep.grid.replace(z=(0, 0.5), cells=(32, 32, 1)), numerics=flat.numerics
    )
    one, other = solved(flat), solved(deep)
    np.testing.assert_allclose(other.field("density")[..., 0], one.field("density"), rtol=1e-8)
    assert other.bodies[0].force[0] == pytest.approx(0.5 * one.bodies[0].force[0], rel=0.01)


@pytest.mark.long
def test_a_cone_in_3d():
    grid = ib.Grid((-0.1, 1.1), (0, 1), (0, 1), cells=(48, 40, 40))  # a quarter, by symmetry
    case = ib.gallery.cone()
    sides = case.boundaries | {"bottom": ib.SlipWall(), "back": ib.SlipWall()}
    fit = solved(case.replace(grid=grid, boundaries=sides, end_time=1), threads=2).shock_angle()
    assert fit.angle_deg == pytest.approx(37.796, abs=0.7)
    assert fit.pressure_ratio == pytest.approx(1.9115, rel=0.01)


@pytest.mark.parametrize("name", ib.gallery.__all__)
def test_every_gallery_case_starts(name):
    case = getattr(ib.gallery, name)()
    cells = [max(count // 4, 1) for count in case.grid.cells]
    sim = coarse(case.replace(grid=case.grid.replace(cells=cells)))
    sim.step(20)
    assert_physical(sim)
