"""What the user gives arrives whole, on any grid and at any step."""

import numpy as np
import pytest
from builders import UNIT_GAS, coarse, in_box, in_stream, solved, still, totals
from hypothesis import given
from hypothesis import strategies as st

import cyibm as ib

AIR = ib.State.from_temperature(300, (0, 0), 1e5)
TUBE = ib.Grid((0, 1), (0, 0.1), cells=(50, 1))  # a step in AIR is about 52 microseconds
JET = ib.State(1.4, (2, 0), 1)


def pulse(start, width, peak, rest=0):
    return ib.Table(start + width * np.array([0, 0.5, 1]), [rest, peak, rest])


def gains(case):
    sim = coarse(case)
    before = totals(sim)
    sim.run()
    return totals(sim) - before, sim


@pytest.mark.parametrize("width", [1e-9, 1e-5, 2e-4])
@pytest.mark.parametrize("start", [0, 5e-4, 5.3e-4])
def test_a_puff_and_a_spark_arrive_however_short(start, width):
    puff = ib.VelocityInlet(pulse(start, width, (0.1, 0), (0, 0)), 300)
    sim = solved(ib.Case(TUBE, AIR, {"left": puff, "right": ib.SlipWall()}, 1e-3))
    assert sim.mass_drift() == pytest.approx(0.1 * width / 2, rel=5e-3)
    assert sim.steps < 30

    spark = ib.HeatSource(pulse(start, width, 2e4 / width), x=(0.403, 0.407))
    gained, _ = gains(ib.Case(TUBE, AIR, ib.SlipWall(), 1e-3, heat_sources=[spark]))
    assert gained[-1] == pytest.approx(1e4, rel=1e-8)


def test_a_spark_that_is_a_function_arrives_too():
    spark = ib.HeatSource(lambda t: 1e9 * np.exp(-(((t - 5.2e-4) / 2e-6) ** 2)), x=(0.4, 0.6))
    gained, _ = gains(ib.Case(TUBE, AIR, ib.SlipWall(), 1e-3, heat_sources=[spark]))
    assert gained[-1] == pytest.approx(2e3 * np.pi**0.5, rel=1e-6)


def test_a_table_within_a_state_is_followed_beside_a_function():
    flash = pulse(5e-4, 1e-6, 30, 300)
    stream = ib.State.from_temperature(flash, (900, 0), lambda x, y: 1e5 + 0 * x)
    ends = {"left": ib.Inflow(stream), "right": ib.Outflow()}
    sim = solved(ib.Case(TUBE, AIR.replace(velocity=(900, 0)), ends, 6e-4))
    assert sim.mass_drift() > 900 * 1e-6  # the mean density in the flash is over twice the rest


@pytest.mark.parametrize("width", [1e-9, 1e-3])
def test_a_body_makes_a_jerk_that_is_shorter_than_a_step(width):
    jerk = ib.Prescribed(pulse(0.1, width, (0.5, 0), (0, 0)))
    sim = solved(in_box([ib.Body(ib.Circle(0.3), motion=jerk)], 24, end_time=0.2))
    assert sim.bodies[0].position[0] == pytest.approx(0.25 * width, rel=1e-6)
    np.testing.assert_allclose(sim.field("pressure")[~sim.solid], 1, atol=0.01)


def test_a_finely_sampled_table_costs_no_steps_and_a_quick_shake_is_followed():
    times = np.linspace(0, 2e-3, 20_001)
    tone = ib.PressureOutlet(ib.Table(times, 1e5 + 100 * np.sin(3e3 * times)))
    assert solved(ib.Case(TUBE, AIR, {"left": ib.SlipWall(), "right": tone}, 2e-3)).steps < 45
    shaken = ib.Body(ib.Circle(0.3), motion=ib.Prescribed(ib.Oscillation((1e-4, 0), 200)))
    body = solved(in_box([shaken], 24, end_time=0.01125)).bodies[0]
    assert body.position[0] == pytest.approx(1e-4, rel=0.01)


@pytest.mark.parametrize("width", [0.007, 0.061, 0.115])
@pytest.mark.parametrize("axisymmetric", [False, True])
@pytest.mark.parametrize(
    ("inlet", "flux"), [(ib.Inflow(JET), 2.8), (ib.Reservoir(9, 1), 9 * 1.4**0.5 / 1.2**3)]
)
def test_a_slot_passes_the_flow_of_its_true_area(width, axisymmetric, inlet, flux):
    grid = ib.Grid((0, 1), (0, 1), cells=(40, 40), axisymmetric=axisymmetric)
    sides = dict.fromkeys(("right", "top"), ib.SlipWall()) | {"bottom": ib.Symmetry()}
    sides["left"] = [ib.SlipWall(), ib.Patch(inlet, y=(0, width))]
    gained, sim = gains(ib.Case(grid, still(pressure=0.3), sides, 0.3, gas=UNIT_GAS))
    area = np.pi * width**2 if axisymmetric else width
    assert gained[0] == pytest.approx(0.3 * flux * area, rel=1e-9)
    assert -sim.sides["left"].mass_flow == pytest.approx(flux * area, rel=1e-9)
    assert sim.sides["left"].surface.areas.sum() == pytest.approx(np.pi**axisymmetric - area)


def test_patches_that_meet_or_overlap_within_a_face_leave_no_gap():
    def slots(*patches):
        case = in_box([], 20, end_time=0.2)
        return gains(case.replace(boundaries=case.boundaries | {"left": [ib.SlipWall(), *patches]}))

    lower, upper = (ib.Patch(ib.Inflow(JET), y=span) for span in ((-0.33, 0.04), (0.04, 0.27)))
    assert slots(lower, upper)[0][0] == pytest.approx(0.2 * 2.8 * 0.6)
    plug = ib.Patch(ib.Symmetry(), y=(0.01, 0.06))
    assert slots(lower, upper, plug)[0][0] == pytest.approx(0.2 * 2.8 * 0.55)


@pytest.mark.parametrize("radius", [0.03, 0.4])
def test_a_round_hole_has_its_true_area(radius):
    hole = ib.Patch(ib.Inflow(JET.replace(velocity=(2, 0, 0))), centre=(-1, 0.1, 0), radius=radius)
    case = in_box([], 12, 3, end_time=0.1)
    gained, _ = gains(case.replace(boundaries=case.boundaries | {"left": [ib.SlipWall(), hole]}))
    assert gained[0] == pytest.approx(0.1 * 2.8 * np.pi * radius**2, rel=1e-3)


def test_a_strip_of_wall_gives_the_heat_of_its_true_width_and_does_no_work():
    gas, strip = UNIT_GAS.replace(viscosity=0.02), ib.NoSlipWall(ib.Neumann(-1))
    case = in_box([], 16, gas=gas, end_time=0.3, initial=ib.State(1.4, (0.3, 0), 1))
    floor = [ib.Symmetry(), ib.Patch(strip, x=(-0.2, 0.31))]
    gained, sim = gains(case.replace(boundaries=case.boundaries | {"bottom": floor}))
    assert sim.sides["bottom"].heat_rate == pytest.approx(0.51 * gas.conductivity_at(1))
    assert gained[-1] == pytest.approx(0.3 * 0.51 * gas.conductivity_at(1), rel=1e-9)


@pytest.mark.parametrize(
    ("grid", "shape", "volume"),
    [
        (
            ib.Grid((-2, 2), (0, 4), cells=(50, 50), axisymmetric=True),
            ib.Circle(0.1),
            4e-3 / 3 * np.pi,
        ),
        (ib.Grid((-2, 2), (-1, 3), cells=(7, 9)), ib.Circle(0.003), 9e-6 * np.pi),
        (ib.Grid((-2, 2), (-1, 3), cells=(31, 23)), ib.Wedge(1, 45), 1),
        (ib.Grid((-1, 1), (-1, 1), (-1, 2), cells=(9, 8, 7)), ib.Sphere(0.3), 0.036 * np.pi),
        (
            ib.Grid.stretched((-3, 3), (-3, 3), core=((1, 2), (1, 2)), spacing=0.1),
            ib.Circle(1),
            np.pi,
        ),
    ],
)
def test_a_charge_holds_its_energy_on_any_grid(grid, shape, volume):
    air = still(grid.ndim)
    charge = ib.Region(air.replace(pressure=1e6 + 1), shape)
    sim = ib.Simulation(ib.Case(grid, air, ib.SlipWall(), 1, regions=[charge]))
    assert ((sim.field("pressure") - 1) * grid.volumes()).sum() == pytest.approx(
        1e6 * volume, rel=2e-3
    )


@given(st.lists(st.floats(-0.99, 0.99), min_size=3, max_size=3, unique=True), st.integers(3, 30))
def test_regions_in_layers_hold_their_mass_momentum_and_energy(edges, cells):
    a, b, c = sorted(edges)
    regions = [
        ib.Region(ib.State(3, (1, 0), 2), x=(a, c)),
        ib.Region(ib.State(5, (0, -1), 4), x=(b, None), y=(None, a)),
    ]
    top, lower = (1 - b) * (a + 1), 2 * (c - a) - (c - b) * (a + 1)
    contents = [(1.4, 0, 0, 2.5), (3, 3, 0, 6.5), (5, 0, -5, 12.5)]
    expected = np.dot([4 - top - lower, lower, top], contents)
    np.testing.assert_allclose(
        totals(ib.Simulation(in_box([], cells, regions=regions))), expected, atol=1e-7
    )


def test_a_round_region_is_symmetric_to_the_bit_and_its_formula_need_hold_only_inside():
    dome = ib.State(lambda x, y: 1 + np.sqrt(0.16 - x * x - y * y), (0, 0), 1)
    sim = ib.Simulation(in_box([], 30, regions=[ib.Region(dome, ib.Circle(0.4))]))
    assert totals(sim)[0] == pytest.approx(5.6 + np.pi * 0.064 * (2 / 3 - 1), rel=1e-3)
    pressure = ib.Simulation(ib.gallery.blast(cells=(37, 37))).field("pressure")
    for image in (pressure[::-1], pressure.T):
        np.testing.assert_array_equal(image, pressure)


@pytest.mark.parametrize("place", [{}, {"shape": ib.Circle(0.05)}, {"x": (0.27, 0.36)}])
@pytest.mark.parametrize("motion", [ib.Free(1e4), ib.Prescribed((1e-3, 0))])
def test_all_the_heat_reaches_the_gas_round_a_moving_body(place, motion):
    disc = ib.Body(ib.Circle(0.3), motion=motion)
    sim = solved(in_box([disc], end_time=0.2, heat_sources=[ib.HeatSource(1, **place)]))
    assert (np.nanmean(sim.field("pressure")) - 1) / 0.4 * (4 - 0.09 * np.pi) == pytest.approx(
        0.2, rel=0.02
    )


def test_a_fast_body_passes_through_a_source_at_its_usual_pace():
    case = in_stream(
        [ib.Body(ib.Circle(0.3), motion=ib.Prescribed((-1, 0.3)))], 2, 32, end_time=0.4
    )
    source = ib.HeatSource(1, x=(-0.5, 0.5), y=(-0.5, 0.5))
    assert solved(case.replace(heat_sources=[source])).steps < 1.2 * solved(case).steps


@pytest.mark.parametrize(
    ("power", "words"),
    [
        (-1e7, "takes more heat than the gas there has"),
        (pulse(1e-3, 1e-8, -1e14), "takes more heat"),
        (1e8, "has driven out the gas"),
    ],
)
def test_a_source_that_cannot_go_on_stops_the_run_by_name(power, words):
    sources = [ib.HeatSource(1), ib.HeatSource(power, x=(0.4, 0.6))]
    sim = ib.Simulation(ib.Case(TUBE, AIR, ib.FarField(AIR), 0.2, heat_sources=sources))
    with pytest.raises(ib.SolverError, match=rf"heat_sources\[1\] {words}"):
        sim.run(callback=lambda sim: sim.steps > 2000)
    assert sim.field("temperature").min() > 0
