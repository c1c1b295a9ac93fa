"""Reservoirs, back pressures, patches, values that vary in time, and waves that leave."""

import numpy as np
import pytest
from builders import (
    assert_physical,
    assert_same_run,
    every_kind_of_side,
    in_box,
    solved,
    totals,
)

import cyibm as ib
from validation import sides

AIR, STILL = sides.AIR, ib.State(1.4, (0, 0), 1)


def duct(left, right, end_time, cells=100, initial=STILL, **changes):
    grid = ib.Grid((0, 1), (0, 0.1), cells=(cells, 1))
    return ib.Case(grid, initial, {"left": left, "right": right}, end_time, gas=AIR, **changes)


@pytest.mark.parametrize("back_pressure", [pytest.param(0.96, marks=pytest.mark.long), 0.75, 0.3])
def test_the_nozzle_has_every_regime(back_pressure):
    errors = np.nan_to_num(sides.nozzle_errors(back_pressure, 100))
    np.testing.assert_array_less(np.abs(errors), [0.01, 0.015, 0.05])


def test_a_rising_back_pressure_drives_a_shock_into_a_supersonic_exit():
    stream, behind = ib.State(1.4, (2, 0), 1), ib.exact.normal_shock(2).pressure_ratio
    for factor, exit_pressure in ((0.9, 1), (1.1, 1.1 * behind)):
        sim = solved(duct(ib.Inflow(stream), ib.PressureOutlet(factor * behind), 4, initial=stream))
        assert sim.field("pressure")[-1, 0] == pytest.approx(exit_pressure, rel=0.01)


@pytest.mark.parametrize("gas", [AIR, ib.Gas(5 / 3, 0.6)], ids=["air", "monatomic"])
@pytest.mark.parametrize("back", [0.8, 0.1])
def test_a_reservoir_feeds_a_duct_isentropically_and_chokes(back, gas):
    sim = solved(duct(ib.Reservoir(1, 1), ib.PressureOutlet(back), 40, 40).replace(gas=gas))
    theory, density = ib.exact.nozzle(1, back, gas.gamma), 1 / gas.gas_constant
    flow = 0.1 * density * (gas.gamma / density) ** 0.5 * theory.mass_flow
    assert -sim.sides["left"].mass_flow == pytest.approx(flow, rel=2e-3)
    assert sim.sides["right"].mass_flow == pytest.approx(flow, rel=2e-3)
    np.testing.assert_allclose(sim.field("total_pressure"), 1, rtol=2e-3)
    np.testing.assert_allclose(sim.field("total_temperature"), 1, rtol=5e-3)


def test_a_reservoir_may_blow_at_an_angle():
    ends = {"left": ib.Reservoir(1, 1, (2, 1)), "right": ib.PressureOutlet(0.8)}
    sim = solved(duct(*ends.values(), 40, 20))
    np.testing.assert_allclose(sim.field("velocity_y") / sim.field("velocity_x"), 0.5, rtol=1e-3)
    np.testing.assert_allclose(sim.field("total_pressure"), 1, rtol=1e-3)


@pytest.mark.parametrize("side", [ib.PressureOutlet(5), ib.Reservoir(5, 1), ib.Reservoir(0.5, 1)])
def test_a_closed_vessel_fills_or_empties_to_the_pressure_outside(side):
    probe = solved(duct(ib.SlipWall(), side, 100, 20, probes=[ib.Probe((0.1, 0.05))])).probes[0]
    ringing = probe.history("pressure")[probe.time > 60]  # as an organ pipe does
    assert ringing.mean() == pytest.approx(side._values[0], rel=0.005)


@pytest.mark.parametrize("inlet", [ib.Reservoir(1.03, 1), ib.VelocityInlet((0.08, 0), 1)])
def test_a_channel_has_poiseuilles_flow(inlet):
    wall, viscosity = ib.NoSlipWall(), 0.007
    ends = {"left": inlet, "right": ib.PressureOutlet(1), "bottom": wall, "top": wall}
    grid = ib.Grid((0, 4), (0, 1), cells=(48, 16))
    sim = solved(ib.Case(grid, STILL, ends, 200, gas=AIR.replace(viscosity=viscosity)))
    pressure, speed = sim.field("pressure").mean(axis=1), sim.field("velocity_x")[30].mean()
    assert speed == pytest.approx((pressure[24] - pressure[36]) / (12 * viscosity), rel=0.02)
    assert pressure[-1] == pytest.approx(1, abs=1e-3)
    assert sim.sides["top"].surface.shear[30, 0] == pytest.approx(6 * viscosity * speed, rel=0.02)
    assert sim.sides["right"].mass_flow == pytest.approx(-sim.sides["left"].mass_flow, rel=0.01)
    assert sim.sides["top"].mass_flow == 0
    if isinstance(inlet, ib.VelocityInlet):
        assert sim.field("velocity_x")[0].mean() == pytest.approx(0.08, rel=0.02)


@pytest.mark.parametrize(("mach", "heating"), [(0.3, 1), (0.6, 0.15), (0.4, -0.3)])
def test_heat_gives_rayleigh_flow(mach, heating):
    sim = solved(ib.gallery.heated_duct(mach, heating, (100, 1)))
    ratio = ib.exact.rayleigh(mach).total_temperature_ratio * (1 + heating)
    ends = sim.field("mach")[[5, -5], 0]
    assert ends == pytest.approx([mach, ib.exact.mach_from_rayleigh(ratio)], rel=0.01)
    assert sim.field("total_temperature")[-5, 0] == pytest.approx(300 * (1 + heating), rel=0.01)


@pytest.mark.parametrize("ndim", [2, 3])
def test_a_closed_box_gains_just_the_heat_that_is_added(ndim):
    ball = (ib.Circle if ndim == 2 else ib.Sphere)(0.3)
    sources = [ib.HeatSource(lambda t: 600 * t**2, ball), ib.HeatSource(2, x=(0.5, None))]
    sim = ib.Simulation(in_box([], 20, ndim, heat_sources=sources, end_time=0.5))
    before = totals(sim)
    sim.run()
    assert totals(sim)[[0, -1]] - before[[0, -1]] == pytest.approx([0, 200 * 0.125 + 1], abs=1e-10)


def test_a_side_that_is_a_wall_gives_its_shear_and_heat():
    ends = {
        "bottom": ib.NoSlipWall(ib.Dirichlet(1)),
        "top": ib.NoSlipWall(ib.Dirichlet(1.2), (0.3, 0)),
    }
    gas = AIR.replace(viscosity=0.2)
    sim = solved(ib.Case(ib.Grid((0, 2), (0, 1), cells=(1, 16)), STILL, ends, 30, gas=gas))
    floor, lid, work = sim.sides["bottom"], sim.sides["top"], 2 * 0.2 * 0.3**2
    assert floor.force == pytest.approx(
        [2 * 0.2 * 0.3, -2 * sim.field("pressure").mean()], rel=1e-4
    )
    assert lid.heat_rate == pytest.approx(2 * gas.conductivity_at(1) * 0.2 - work / 2, rel=1e-3)
    assert floor.heat_rate + lid.heat_rate == pytest.approx(-work, rel=1e-3)
    assert lid.surface.temperature == pytest.approx(1.2)


@pytest.mark.parametrize("side", ["FarField", "PressureOutlet"])
def test_a_plate_through_the_exit_has_the_friction_of_a_longer_one(side):
    short, long = (sides.plate_friction(side, end, rows=60) for end in (1.25, 2.25))
    assert short == pytest.approx(long, rel=0.05)


@pytest.mark.parametrize("top", ["FarField", "Outflow"])
@pytest.mark.parametrize("flow", [(2, 10, 1), (1.5, 6, 1), (2.5, 8, 0.7)])
@pytest.mark.long
def test_an_oblique_shock_leaves_by_the_top(top, flow):
    assert sides.ramp_error(top, *flow) < 0.01


@pytest.mark.parametrize(
    ("mach", "width", "height"),
    [(0, 0.1, 1e-3), (0.3, 0.1, 1e-3), (0.5, 0.1, 1e-3), (0.5, 0.2, 1e-3), (0, 0.1, 1)],
)
def test_little_of_a_sound_pulse_comes_back(mach, width, height):
    assert sides.pulse_echo(mach, width, height) < 0.05


@pytest.mark.parametrize("top", [ib.FarField, lambda far: ib.PressureOutlet(far.pressure)])
def test_open_sides_treat_a_half_model_as_the_whole(top):
    far, disc = ib.State(1.4, (0.4, 0), 1), [ib.Body(ib.Circle(0.27))]
    ends = {"left": ib.FarField(far), "right": ib.FarField(far), "top": top(far)}
    whole, half = (
        solved(ib.Case(ib.Grid((-1, 1), (low, 1), cells=(32, rows)), far, ends | bottom, 4, disc))
        for low, rows, bottom in (
            (-1, 32, {"bottom": top(far)}),
            (0, 16, {"bottom": ib.Symmetry()}),
        )
    )
    np.testing.assert_allclose(half.field("pressure"), whole.field("pressure")[:, 16:], rtol=1e-8)


@pytest.mark.parametrize("velocity", [(0, 0), (0.4, 0.4), (0.92, 0.29)])
def test_a_far_field_feeds_no_disturbance(velocity):
    noise = np.random.default_rng(1).normal(size=(2, 16, 16)) * 1e-8
    far, grid = ib.State(1.4, velocity, 1), ib.Grid((0, 1), (0, 1), cells=(16, 16))

    def stirred(x, y):
        cell = (16 * x).astype(int).clip(0, 15), (16 * y).astype(int).clip(0, 15)
        return velocity[0] + noise[0][cell], velocity[1] + noise[1][cell]

    sim = solved(ib.Case(grid, far.replace(velocity=stirred), ib.FarField(far), 60))
    assert np.abs(sim.field("velocity_y") - velocity[1]).max() < 1e-7


def test_a_blast_beside_a_far_field_does_not_drive_the_outer_gas_past_sound():
    blast = ib.Region(STILL.replace(density=30, pressure=300), ib.Circle(0.15), (0.5, 0.1))
    grid = ib.Grid((0, 1), (0, 1), cells=(32, 32))
    sim = ib.Simulation(ib.Case(grid, STILL, ib.FarField(STILL), 1, regions=[blast]))
    fastest = 0
    for _ in range(60):
        sim.step()
        outer = sim._solver.halo.memories()["bottom"]["velocity"]
        fastest = max(fastest, abs(outer[..., 0]).max() * sim._solver.context.scales.speed)
    assert 0.5 < fastest < 1.01


def test_a_plane_shock_leaves_by_a_far_field_and_sound_by_an_outlet():
    shocked = STILL.behind_shock(1.8)
    start = [ib.Region(shocked, x=(None, 0.5))]
    sim = solved(duct(ib.Inflow(shocked), ib.FarField(STILL), 8, regions=start))
    np.testing.assert_allclose(sim.field("pressure"), shocked.pressure, rtol=2e-3)

    def wave(x, y):
        return 1e-3 * np.exp(-(((x - 0.5) / 0.03) ** 2))

    pulse = ib.State(
        lambda *x: 1.4 + wave(*x), lambda *x: (wave(*x) / 1.4, 0), lambda *x: 1 + wave(*x)
    )
    sim = solved(duct(ib.SlipWall(), ib.PressureOutlet(1), 0.9, 300, pulse))
    assert np.abs(sim.field("pressure") - 1).max() < 0.05e-3


@pytest.mark.parametrize("lapse", [0, 0.2])
@pytest.mark.parametrize("top", ["outflow", "far field", "outlet", "far field all round"])
def test_an_open_atmosphere_stays_at_rest(top, lapse):
    def pressure(x, y):
        return (1 - lapse * y) ** (1 / lapse) if lapse else np.exp(-y)

    air = ib.State.from_temperature(lambda x, y: 1 - lapse * y, (0, 0), pressure)
    open_side = {"outflow": ib.Outflow(), "outlet": ib.PressureOutlet(pressure)}.get(
        top, ib.FarField(air)
    )
    case = ib.Case(ib.Grid((0, 1), (0, 1), cells=(16, 16)), air, ib.SlipWall(), 50, gas=AIR)
    chosen = open_side if "all" in top else case.boundaries | {"top": open_side}
    sim = solved(case.replace(boundaries=chosen, gravity=(0, -1 / 1.4)))
    assert sim.field("mach").max() < 1e-4
    assert not sim.check()


def test_values_follow_time_as_tables_and_as_functions():
    table = ib.Table([0, 0.2], [(0, 0), (0.01, 0)])
    laws = [table, lambda t: (min(t / 20, 0.01), 0), lambda x, y, t: (min(t / 20, 0.01) + 0 * y, 0)]
    sims = [solved(duct(ib.VelocityInlet(law, 1), ib.Outflow(), 0.5, 200)) for law in laws]
    x = sims[0].case.grid.coordinates()[0]
    for sim in sims:
        np.testing.assert_allclose(
            sim.field("velocity_x")[:, 0], np.clip((0.5 - x) / 20, 0, 0.01), atol=3e-4
        )
    sim = solved(duct(ib.SlipWall(), ib.PressureOutlet(ib.Table([0, 1], [1, 0.9])), 0.5))
    assert sim.field("pressure")[-1, 0] == pytest.approx(0.95, abs=1e-3)


def test_a_side_that_fails_in_time_is_named_and_nothing_is_lost():
    sim = ib.Simulation(duct(ib.SlipWall(), ib.PressureOutlet(lambda t: 1 if t < 0.1 else -1), 1))
    with pytest.raises(ib.CaseError, match=r"boundaries.right.pressure is -1.*positive"):
        sim.run()
    assert 0.05 < sim.time < 0.1
    assert_physical(sim)


def test_a_round_jet_enters_through_its_patch_alone():
    stream = ib.State(1.4, (2, 0, 0), 1)
    hole = ib.Patch(ib.Inflow(stream), centre=(-1, 0.1, 0), radius=0.4)
    case = in_box([], 24, 3, end_time=0.3)
    sim = ib.Simulation(case.replace(boundaries=case.boundaries | {"left": [ib.SlipWall(), hole]}))
    sim.run(0.2)
    before = totals(sim)[0]
    sim.run()
    area = 4 - sim.sides["left"].surface.areas.sum()
    assert area == pytest.approx(0.16 * np.pi, rel=0.06)
    assert totals(sim)[0] - before == pytest.approx(0.1 * 2.8 * area, rel=0.01)
    assert -sim.sides["left"].mass_flow == pytest.approx(2.8 * area, rel=0.05)


def test_half_a_blast_on_a_plane_of_symmetry_is_the_whole():
    whole = ib.gallery.blast(30, (40, 40)).replace(end_time=0.1)
    grid, sides = whole.grid.replace(y=(0, 0.5), cells=(40, 20)), {"bottom": ib.Symmetry()}
    half = whole.replace(grid=grid, boundaries=whole.boundaries | sides)
    np.testing.assert_allclose(
        solved(half).field("density"), solved(whole).field("density")[:, 20:], 1e-11
    )


def test_nohs_implosion_is_smooth_ahead_of_a_round_shock():
    grid, wall = ib.Grid((0, 1), (0, 1), cells=(100, 100)), ib.Symmetry()
    gas = ib.State(1, lambda x, y: (-x / np.hypot(x, y), -y / np.hypot(x, y)), 1e-6)
    ends = {"left": wall, "bottom": wall, "right": ib.Outflow(), "top": ib.Outflow()}
    density = solved(ib.Case(grid, gas, ends, 0.6, gas=ib.Gas(5 / 3))).field("density")
    r = np.hypot(*grid.mesh())
    assert np.sqrt(np.mean((density / (1 + 0.6 / r) - 1)[(r > 0.25) & (r < 0.35)] ** 2)) < 0.01
    for line in (np.s_[:, 0], np.diag_indices(100)):
        assert r[line][density[line] > 10].max() == pytest.approx(0.2, abs=0.015)


def test_all_of_it_survives_case_files_scripts_and_restarts(in_tmp):
    case = every_kind_of_side()
    ib.write_case(case, "case.toml")
    assert ib.read_case("case.toml") == case
    names = {}
    exec(ib.case_script(case).partition("sim = ")[0], names)
    assert names["case"] == case
    sim = ib.Simulation(case, 1)
    sim.run(0.7)
    sim.save("half.nc")
    again = ib.Simulation.load("half.nc", threads=3)
    for each in (sim, again):
        each.run()
    assert_same_run(again, sim)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"left": ib.Reservoir(1, 1, (-1, 0))}, "left.direction must point into"),
        ({"left": ib.VelocityInlet((3, 0), 1)}, "Mach 2.5.*use Inflow"),
        ({"left": [ib.SlipWall(), ib.Outflow()]}, r"left\[1\] must be a Patch"),
        ({"left": [ib.SlipWall(), ib.Patch(ib.Outflow(), y=(5, 6))]}, r"left\[1\] holds no face"),
        ({"bottom": ib.Symmetry()}, "gravity acts across it"),
    ],
)
def test_a_side_that_cannot_work_is_named(changes, message):
    case = in_box([], gravity=(0, -1))
    with pytest.raises(ib.CaseError, match=message):
        ib.Simulation(case.replace(boundaries=case.boundaries | changes))


def test_a_stream_passes_along_a_pressure_outlet_that_it_draws_gas_from():
    stream = ib.State.from_mach(0.3, 1.4, 1)
    sides = dict.fromkeys(("right", "top"), ib.PressureOutlet(1))
    sides |= {"left": ib.FarField(stream), "bottom": ib.Symmetry()}
    dip = ib.Region(stream.replace(pressure=0.98), ib.Circle(0.2), (0.5, 0.8))
    grid = ib.Grid((0, 2), (0, 1), cells=(40, 20))
    sim = ib.Simulation(ib.Case(grid, stream, sides, 8, regions=[dip]))
    sim.run()
    np.testing.assert_allclose(sim.field("speed"), 0.3, rtol=0.01)
