"""A side does what its name says, and a load does not depend on the first guess."""

import numpy as np
import pytest
from builders import UNIT_GAS, coarse, in_box, in_stream, solved

import cyibm as ib

PIPE = ib.Grid((0, 4), (0, 0.1), cells=(200, 1))


@pytest.mark.parametrize(("angle_deg", "back"), [(30, 0.4), (60, 0.25), (75, 0.02)])
def test_a_slanted_reservoir_chokes_and_loses_no_total_pressure(angle_deg, back):
    cosine, sine = np.cos(np.radians(angle_deg)), np.sin(np.radians(angle_deg))
    sides = {"left": ib.Reservoir(1, 1, (cosine, sine)), "right": ib.PressureOutlet(back)}
    grid = ib.Grid((0, 1), (0, 1), cells=(20, 1))
    sim = solved(ib.Case(grid, ib.State(back, (0, 0), back), sides, 60, gas=UNIT_GAS))
    assert -sim.sides["left"].mass_flow == pytest.approx(1.4**0.5 / 1.2**3 * cosine, rel=2e-3)
    np.testing.assert_allclose(sim.field("total_pressure"), 1, rtol=0.01)


@pytest.mark.parametrize("is_edit", [False, True])
@pytest.mark.parametrize(("mach", "back"), [(2, 8), (3, 13), (0.8, 2)])
def test_a_back_pressure_drives_its_shock_in_at_once(mach, back, is_edit):
    stream = ib.State.from_mach(mach, 1.4, 1)
    sides = {"left": ib.FarField(stream), "right": ib.PressureOutlet(1 if is_edit else back)}
    sim = ib.Simulation(ib.Case(PIPE, stream, sides, 1))
    sim.run(0.5 * is_edit)
    sim.set_boundaries({"right": ib.PressureOutlet(back)})
    sim.run(sim.time + 2)
    pressure, speed = sim.field("pressure")[:, 0], ((2.4 * back + 0.4) / 2.8) ** 0.5 - mach
    assert 0.02 * (pressure > (1 + back) / 2).sum() == pytest.approx(2 * speed, abs=0.04)
    assert pressure[-1] == pytest.approx(back, rel=0.01)


def test_a_far_field_chokes_as_it_blows_into_a_vacuum():
    sides = {"left": ib.FarField(ib.State(1.4, (0, 0), 1)), "right": ib.Outflow()}
    sim = solved(ib.Case(PIPE, ib.State(1e-3, (0, 0), 1e-3), sides, 1))
    assert -sim.sides["left"].mass_flow == pytest.approx(0.1 * 1.4 / 1.2**6, rel=0.01)


@pytest.mark.parametrize("lapse", [0, 0.2])
@pytest.mark.parametrize("names", [["right"], ["left", "right", "top"], ["top"]])
def test_a_room_beyond_an_outlet_has_weight(names, lapse):
    def pressure(x, y):
        return (1 - lapse * y / 10) ** (1 / lapse) if lapse else np.exp(-y / 10)

    air = ib.State.from_temperature(lambda x, y: 1 - lapse * y / 10, (0, 0), pressure)
    case = ib.Case(ib.Grid((0, 1), (0, 1), cells=(16, 16)), air, ib.SlipWall(), 10, gas=UNIT_GAS)
    room = dict.fromkeys(names, ib.PressureOutlet(float(pressure(0, names == ["top"]))))
    sim = solved(case.replace(boundaries=case.boundaries | room, gravity=(0, -0.1)))
    assert sim.field("mach").max() < 1e-4


def test_so_has_the_gas_in_a_reservoir():
    air = ib.State(lambda x, y: np.exp(-0.1 * y), (0, 0), lambda x, y: np.exp(-0.1 * y))
    case = ib.Case(ib.Grid((0, 1), (0, 1), cells=(16, 16)), air, ib.SlipWall(), 10, gas=UNIT_GAS)
    ends = {"left": ib.Reservoir(1, 1), "right": ib.PressureOutlet(1)}
    sim = solved(case.replace(boundaries=case.boundaries | ends, gravity=(0, -0.1)))
    assert sim.field("mach").max() < 1e-4


def halved(case):
    grid = case.grid.replace(
        y=(0, 1), cells=np.array(case.grid.cells) // [1, 2, 1][: case.grid.ndim]
    )
    return case.replace(grid=grid, boundaries=case.boundaries | {"bottom": ib.Symmetry()})


@pytest.mark.parametrize("motion", [ib.Free(10), ib.Free(10, stiffness=20)])
def test_a_body_drawn_as_its_half_moves_as_the_whole(motion):
    dart = [(-0.7, 0), (0, 0), (0.1, 0.3)]
    whole = ib.Body(ib.Polygon([(-0.7, 0), (0.1, -0.3), *dart[1:]]), motion=motion)
    one = solved(in_stream([whole], end_time=0.6)).bodies[0]
    half = solved(halved(in_stream([whole.replace(shape=ib.Polygon(dart))], end_time=0.6))).bodies[
        0
    ]
    np.testing.assert_allclose(half.position, one.position, atol=2e-3)
    assert (half.position[1], half.angle_deg, half.mass) == (0, 0, pytest.approx(one.mass))


def test_a_3d_half_body_turns_only_about_the_planes_normal():
    whole = ib.Body(ib.Box(1.2, 0.8, 0.3), angle_deg=(0, 25, 0), motion=ib.Free(10))
    half = whole.replace(shape=ib.Box(1.2, 0.4, 0.3), position=(0, 0.2, 0))
    one, other = (in_stream([body], 2, 20, 3, end_time=0.3) for body in (whole, half))
    one, other = (solved(case).bodies[0] for case in (one, halved(other)))
    np.testing.assert_allclose(other.velocity, one.velocity, rtol=0.02, atol=1e-9)
    assert other.angular_velocity == pytest.approx([0, one.angular_velocity[1], 0], rel=0.1)


def test_a_half_body_is_struck_as_the_whole_and_stays_on_its_plane():
    thin = ib.State(1e-9, (0, 0), 1e-9)
    middle = ib.Body(ib.Circle(0.25), (0.2, 0), motion=ib.Free(1))
    balls = [ib.Body(ib.Circle(0.2), (-0.5, y), motion=ib.Free(1, (1, 0))) for y in (0.3, -0.3)]
    cases = in_box([middle, *balls], initial=thin), halved(in_box([middle, balls[0]], initial=thin))
    short = ib.Numerics(cfl=0.3)  # the blow's direction depends a little on the step that finds it
    one, other = (solved(case.replace(end_time=0.5, numerics=short)).bodies[0] for case in cases)
    assert other.velocity == pytest.approx(one.velocity, rel=0.01)
    assert (other.velocity[0] > 0.3, other.position[1]) == (True, 0)


def test_a_body_that_only_touches_the_plane_leaves_it_and_one_that_is_cut_cannot():
    thrown = ib.Body(ib.Rectangle(0.4, 0.4), (0, 0.2), motion=ib.Free(100, (0, 1)))
    sim = coarse(halved(in_box([thrown], end_time=0.2)))
    sim.run()
    assert sim.bodies[0].position[1] > 0.35
    with pytest.raises(ib.CaseError, match="cut by the Symmetry at the bottom"):
        ib.Simulation(halved(in_box([thrown.replace(position=(0, 0))])))


@pytest.mark.parametrize(("end", "kinds"), [(1.6, ["subsonic_side"]), (2.6, [])])
def test_a_wake_does_not_feed_on_an_outflow(end, kinds):
    stream = ib.State.from_mach(2, 1.4, 1)
    grid = ib.Grid((-0.2, end), (0, 1.2), cells=(round(25 * (end + 0.2)), 30), axisymmetric=True)
    sides = {"left": ib.Inflow(stream), "right": ib.Outflow(), "top": ib.Outflow()}
    sim = solved(ib.Case(grid, stream, sides, 4, [ib.Body(ib.Wedge(1, 20))]))
    early = sim.bodies[0].drag_coefficient
    sim.run(20)
    assert sim.bodies[0].drag_coefficient == pytest.approx(early, rel=0.02)
    assert [finding.kind for finding in sim.check()] == kinds


def nozzle(guess, left, right, **changes):
    wall = ib.Body(ib.Polygon([(-1, 1), (0, 1), (6, 2), (9, 2), (9, 3), (-1, 3)]))
    sides = {"left": left, "right": right, "bottom": ib.Symmetry(), "top": ib.SlipWall()}
    grid, start = ib.Grid((0, 7), (0, 2.5), cells=(28, 10)), ib.State(guess, (0, 0), guess)
    return ib.Case(grid, start, sides, 60, [wall], gas=UNIT_GAS, **changes)


@pytest.mark.parametrize(
    ("ends", "changes", "ambient"),
    [
        ((ib.Reservoir(10, 1), ib.PressureOutlet(0.3)), {}, 0.3),
        ((ib.Reservoir(10, 1), ib.PressureOutlet(ib.Table([0, 9], [2, 0.2]))), {}, 0.2),
        ((ib.Reservoir(10, 1), ib.FarField(ib.State(0.3, (0, 0), 0.4))), {}, 0.4),
        ((ib.Reservoir(10, 1), ib.Outflow()), {}, 0),
        ((ib.Inflow(ib.State(5, (2, 0), 4)), ib.Outflow()), {}, 4),
        ((ib.Reservoir(10, 1), ib.PressureOutlet(0.3)), {"ambient_pressure": 1}, 1),
    ],
)
def test_a_dry_surface_feels_the_ambient_pressure_whatever_the_first_guess(ends, changes, ambient):
    for guess in (0.2, 1.1):
        wall = solved(nozzle(guess, *ends, **changes)).bodies[0]
        wet = wall.surface
        felt = (wall.force + wet.pressure * wet.areas @ wet.normals) / (wet.areas @ wet.normals)
        assert felt[1] == pytest.approx(ambient, abs=0.03)  # of up to 10 inside


def test_ahead_of_a_shock_a_ramp_feels_nothing():
    sim = ib.Simulation(ib.gallery.double_mach((60, 35)).replace(regions=()))
    np.testing.assert_allclose(sim.bodies[0].force, 0, atol=1e-12)
