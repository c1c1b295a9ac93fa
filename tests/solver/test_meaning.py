"""Numbers mean what they say: states in the case's gas, coefficients, and changed restarts."""

import pickle

import numpy as np
import pytest
from builders import box_mesh, coarse, in_stream, solved, sphere_mesh

import cyibm as ib

HELIUM = ib.Gas(gamma=5 / 3, gas_constant=2077)
DIAMOND = ib.Polygon([(0, 0), (0.5, -0.08), (1, 0), (0.5, 0.08)])


def filled_with(state, gas=HELIUM):
    return ib.Case(ib.Grid((0, 1), (0, 1), cells=(4, 4)), state, ib.Inflow(state), 1, gas=gas)


@pytest.mark.parametrize(
    ("state", "name", "value"),
    [
        (ib.State.from_mach(2, 1.4, 1), "mach", 2),
        (ib.State.from_temperature(300, (0, 0), 1e5), "temperature", 300),
        (ib.State.from_temperature(300, (0, 0), 1e5).replace(velocity=(9, 0)), "temperature", 300),
        (ib.State.from_temperature(lambda x, y: 300 + 0 * x, (0, 0), 1e5), "temperature", 300),
        (ib.State(1, (0, 0), 1).behind_shock(2), "pressure", 4.75),
        (pickle.loads(pickle.dumps(ib.State.from_mach(2, 1.4, 1))), "mach", 2),
        (ib.State.from_mach(2, 1.4, 1, gas=ib.Gas()), "speed", 2),
    ],
)
def test_a_state_means_what_it_says_in_the_cases_gas(state, name, value):
    for case in (filled_with(state), filled_with(state, ib.Gas()).replace(gas=HELIUM)):
        np.testing.assert_allclose(ib.Simulation(case).field(name), value)
        if state.is_uniform:
            assert case.free_stream == case.initial


def as_mesh(shape):
    corners = shape.triangles().reshape(-1, 3)
    return ib.Mesh(corners, np.arange(len(corners)).reshape(-1, 3))


@pytest.mark.parametrize(
    ("shapes", "size"),
    [
        ([ib.Rectangle(1, 0.2), ib.Rectangle(0.2, 1), ib.Naca("0012"), ib.Wedge(1, 15)], 1),
        ([ib.Sphere(0.5), ib.Mesh(*sphere_mesh(0.5, 4))], np.pi / 4),
        ([ib.Cone(1, 10), as_mesh(ib.Cone(1, 10))], np.pi * np.tan(np.radians(10)) ** 2),
        ([ib.Box(2, 1, 1), ib.Mesh(*box_mesh(2, 1, 1)), ib.Extruded(ib.Rectangle(2, 1), 1)], 1),
        ([ib.Box(1, 0.1, 2), ib.Box(0.1, 1, 2)], 2),
        ([ib.Extruded(DIAMOND, 0.3), as_mesh(ib.Extruded(DIAMOND, 0.3))], 0.3),
        ([ib.Assembly([ib.Part(ib.Box(1, 1, 1), (n, n / 2, 0)) for n in (0, 1)])], 1.5),
    ],
)
def test_one_solid_has_one_reference_size(shapes, size):
    np.testing.assert_allclose([shape.reference_size for shape in shapes], size, rtol=3e-3)


@pytest.mark.parametrize("floor", [ib.Symmetry(), ib.SlipWall()])
def test_a_half_model_has_the_coefficients_of_the_whole(floor):
    whole = in_stream([ib.Body(ib.Circle(0.3), moment_centre=(0, 0.1))], end_time=0.5)
    half = whole.replace(
        grid=whole.grid.replace(y=(0, 1), cells=(48, 24)),
        boundaries=whole.boundaries | {"bottom": floor},
    )
    one, other = (solved(case).bodies[0] for case in (whole, half))
    np.testing.assert_allclose(other.coefficients(), one.coefficients(), rtol=2e-3, atol=1e-9)
    assert other.force[0] == pytest.approx(one.force[0] / 2, rel=2e-3)
    assert "mirrored" in repr(other.coefficients())


def test_a_shape_that_is_only_the_half_is_made_whole_by_a_plane_of_symmetry():
    case = in_stream([ib.Body(ib.Box(0.5, 0.4, 0.6), (0, -0.8, 0))], 2, 10, 3)
    sim = coarse(case.replace(boundaries=case.boundaries | {"bottom": ib.Symmetry()}))
    assert sim.bodies[0].reference.area == pytest.approx(0.8 * 0.6)


@pytest.mark.parametrize(
    ("depth", "side"),
    [(0.4, ib.Periodic()), (0.5, ib.Periodic()), (1.2, ib.Periodic()), (1.2, ib.SlipWall())],
)
def test_a_cylinder_through_the_span_has_the_drag_of_the_part_inside(depth, side):
    def cylinder(depth, side):
        case = in_stream([ib.Body(ib.Extruded(ib.Circle(0.4), depth))], ndim=3, end_time=0.6)
        grid, ends = (
            case.grid.replace(z=(-0.2, 0.2), cells=(24, 24, 4)),
            {"back": side, "front": side},
        )
        return solved(case.replace(grid=grid, boundaries=case.boundaries | ends)).bodies[0]

    body, endless = cylinder(depth, side), cylinder(9, ib.Symmetry())
    assert body.surface.areas.sum() == pytest.approx(0.8 * np.pi * 0.4, rel=3e-3)
    assert body.reference.area == pytest.approx(0.8 * 0.4)
    assert body.drag_coefficient == pytest.approx(endless.drag_coefficient, rel=0.015)


def test_a_body_carries_its_own_references():
    body = ib.Body(
        DIAMOND, (-0.5, 0), -5, reference_area=2, reference_length=0.5, moment_centre=(0.25, 0)
    )
    view = solved(in_stream([body], end_time=0.5)).bodies[0]
    arm = view.rotation @ (0.25, 0)
    torque = view.torque - (arm[0] * view.force[1] - arm[1] * view.force[0])
    expected = [*view.force / (2.8 * 2), 0, torque / (2.8 * 2 * 0.5)]
    assert view.coefficients() == pytest.approx(expected)
    assert view.history.coefficients().moment[-1] == pytest.approx(expected[-1])
    assert "anticlockwise about the shape's point (0.25, 0)" in view.coefficients().basis


def test_past_coefficients_keep_the_stream_of_their_time():
    sim = solved(in_stream([ib.Body(ib.Circle(0.3))], end_time=0.2))
    before = sim.bodies[0].history.drag_coefficient
    sim.set_boundaries({"left": ib.Inflow(ib.State(1.4, (3, 0), 1))})
    sim.step(3)
    body = sim.bodies[0]
    np.testing.assert_array_equal(body.history.drag_coefficient[: len(before)], before)
    assert body.drag_coefficient == pytest.approx(body.force[0] / (0.7 * 9 * 0.6))


def wing(**changes):
    stream, body = ib.State.from_mach(2, 1.4, 1), ib.Body(**{"shape": DIAMOND} | changes)
    grid = ib.Grid((-0.4, 1.6), (-0.6, 0.6), cells=(80, 48))
    return ib.Case(grid, stream, ib.FarField(stream), 2.5, [body], probes=[ib.Probe((1.2, 0.3))])


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    sim, path = ib.Simulation(wing(), 1), tmp_path_factory.mktemp("wing") / "wing.nc"
    sim.run(0.5)
    sim.save(path)
    return sim, path


@pytest.mark.parametrize(
    "case",
    [
        wing(angle_deg=-5),
        wing(position=(0, 0.2)),
        wing(shape=ib.Polygon(0.7 * np.array(DIAMOND.points))),
        wing().replace(grid=ib.Grid((-0.6, 1.4), (-0.5, 0.7), cells=(100, 60))),
        wing().replace(boundaries=ib.FarField(ib.State.from_mach(3, 1.4, 1))),
        wing().replace(probes=[ib.LineProbe((0, 0.4), (1, 0.4), 3), *wing().probes]),
    ],
    ids=["angle", "position", "shape", "grid", "stream", "probes"],
)
def test_a_restart_honours_a_change_and_keeps_the_past(saved, case):
    (sim, path), fresh = saved, solved(case)
    again = ib.Simulation.load(path, case, threads=1)
    again.run()
    np.testing.assert_allclose(again.bodies[0].force, fresh.bodies[0].force, rtol=0.01, atol=1e-3)
    np.testing.assert_allclose(again.bodies[0].position, case.bodies[0].position)
    for new, old in zip(again.probes, fresh.probes, strict=True):
        np.testing.assert_allclose(new.field("pressure"), old.field("pressure"), rtol=0.01)
    past = slice(sim.steps + 1)
    np.testing.assert_array_equal(
        again.probes[-1].history("mach")[past], sim.probes[0].history("mach")
    )
    if case.bodies[0].shape == DIAMOND:
        then = again.bodies[0].history.drag_coefficient[past]
        np.testing.assert_allclose(then, sim.bodies[0].history.drag_coefficient)


@pytest.mark.parametrize(
    ("changes", "name"),
    [
        ({"initial": ib.State(1, (0, 0), 1)}, "initial.density"),
        ({"regions": [ib.Region(ib.State(1, (0, 0), 1), x=(0, 1))]}, "regions"),
        ({"gas": HELIUM}, "gas.gamma"),
    ],
)
def test_a_restart_refuses_by_name_what_it_cannot_honour(saved, changes, name):
    with pytest.raises(ib.CaseError, match=f"differs from the saved run in its {name}"):
        ib.Simulation.load(saved[1], wing().replace(**changes))


def test_a_restart_with_a_new_velocity_goes_on_from_where_the_body_is(in_tmp):
    sim = ib.Simulation(wing(motion=ib.Prescribed((0, 0.1))), 1)
    sim.run(0.2)
    sim.save("up.nc")
    again = ib.Simulation.load("up.nc", wing(motion=ib.Prescribed((0, -0.1))))
    again.run(0.4)
    np.testing.assert_allclose(again.bodies[0].position, 0, atol=1e-12)
