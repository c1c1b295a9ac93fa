"""What has no meaning is refused with its cause, and a run is judged fairly."""

from pathlib import Path

import numpy as np
import pytest
from builders import coarse, in_box, in_stream, solved, still
from scipy.interpolate import CubicSpline

import cyibm as ib
from cyibm.findings import checking

ROUND = ib.Grid((-2, 2), (0, 1), cells=(48, 12), axisymmetric=True)
SLANTED, BLOCK = ib.State(1.4, (2, 0.3), 1), ib.Body(ib.Rectangle(0.4, 0.6), name="block")


def round_case(left, initial=None):
    sides = {"left": left, "right": ib.Outflow(), "top": ib.Inflow(SLANTED)}
    return ib.Case(ROUND, initial or still(), sides, 1)


@pytest.mark.parametrize(
    ("arguments", "label"),
    [
        ((ib.Outflow(), SLANTED), "initial.velocity"),
        ((ib.FarField(SLANTED),), "left.state.velocity"),
        ((ib.Reservoir(2, 1, (1, 1)),), "left.direction"),
        (
            (
                [
                    ib.SlipWall(),
                    ib.Patch(ib.VelocityInlet(ib.Table([0, 1], [(0, 0), (1, 1)]), 9), y=(0, 0.5)),
                ],
            ),
            r"left\[1\].velocity",
        ),
    ],
)
def test_a_stream_across_an_axis_is_refused(arguments, label):
    with pytest.raises(ib.CaseError, match=f"{label} has a part along y, but y is a radius"):
        round_case(*arguments)


def test_an_implosion_and_a_slanted_ring_of_gas_are_not():
    ring = [ib.SlipWall(), ib.Patch(ib.Inflow(SLANTED), y=(0.5, 0.8))]
    assert round_case(ring, ib.State(1, (0, -1), 1)).initial.velocity == (0, -1)


def with_inlet(velocity):
    return in_box([], boundaries=ib.VelocityInlet(velocity, 1))


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: in_box([], heat_sources=[ib.HeatSource(lambda x, y: x)]), r"power.*f\(t\)"),
        (lambda: in_box([], heat_sources=[ib.HeatSource(lambda x: x)]), r"power.*f\(t\)"),
        (lambda: in_box([BLOCK.replace(motion=ib.Prescribed(lambda x, y: (x, y)))]), "motion"),
        (lambda: with_inlet(lambda y: (y, 0)), r"f\(y\), but must be f\(x, y\), f\(t\) or"),
        (lambda: with_inlet(lambda t, x, y: (y, 0)), r"left.velocity.*f\(t, x, y\)"),
        (lambda: with_inlet(lambda y, t: (y, 0)), r"f\(y, t\)"),
        (lambda: with_inlet(lambda y, x: (y, 0)), r"f\(y, x\)"),
        (lambda: in_box([], 9, 3, boundaries=ib.PressureOutlet(lambda x, y, t: 1)), "x, y, z, t"),
        (lambda: in_box([], initial=ib.State.from_temperature(lambda y: y, (0, 0), 1)), "initial"),
    ],
)
def test_a_function_with_the_wrong_arguments_is_refused(make, words):
    with pytest.raises(ib.CaseError, match=words):
        make()


@pytest.mark.parametrize("power", [np.cos, CubicSpline([0, 1], [1, 1]), lambda s, gain=1: gain])
def test_a_librarys_function_may_call_its_time_anything(power):
    sim = solved(in_box([], 8, heat_sources=[ib.HeatSource(power)], end_time=0.01))
    np.testing.assert_allclose(sim.field("pressure"), 1.001, rtol=1e-6)


@pytest.mark.parametrize("probe", [ib.Probe((0.195, 0.1)), ib.LineProbe((0.19, 0.1), (0, 0))])
def test_a_probe_that_can_never_read_is_refused_with_a_place_where_it_can(probe):
    with pytest.raises(ib.CaseError, match=r"probes\[0\] lies inside.*'block'.*\(0.2, 0.1\)"):
        ib.Simulation(in_box([BLOCK], probes=[probe]))
    probes = [ib.Probe((0.2, 0.1)), ib.LineProbe((0, 0), (1, 0)), ib.Probe((0.6, 0.6))]
    passing = ib.Body(ib.Circle(0.2), (0.6, 0.6), motion=ib.Prescribed((-1, 0)))
    sim = ib.Simulation(in_box([BLOCK, passing], probes=probes))
    assert sim.probes[0].field("pressure") == pytest.approx(1)
    sim.move_body("block", (0.1, 0))
    assert "covered_probe" in [finding.kind for finding in sim.check()]


@pytest.mark.parametrize(("back", "is_refused"), [(0.6, True), (0.9, False), (0.02, False)])
def test_a_second_throat_carries_the_same_flow_or_is_refused(back, is_refused):
    areas = np.interp(np.linspace(0, 4, 81), range(5), [3, 1, 2.5, 1.2, 3])
    if is_refused:
        with pytest.raises(ValueError, match=r"second throat, 1\.2 times the first"):
            ib.exact.nozzle_profile(areas, back)
    else:
        flow = ib.exact.nozzle_profile(areas, back)
        mass = flow.density_ratio * flow.mach * np.sqrt(flow.temperature_ratio) * areas
        np.testing.assert_allclose(mass, 1 / 1.2**3)


@pytest.mark.parametrize("mean", [-3e7, 1, 101325])
@pytest.mark.parametrize(
    "signal",
    [
        lambda t: 0.4 * np.sin(100 * np.pi * t),
        lambda t: 0.4 * t,
        lambda t: np.exp(-30 * t) + 0.01 * np.sin(60 * t),
        lambda t: 0 * t,
    ],
)
def test_statistics_do_not_depend_on_the_mean(mean, signal):
    time = np.linspace(0, 1, 5000)
    plain, raised = (ib.statistics(time, offset + signal(time)) for offset in (0, mean))
    assert raised._replace(mean=raised.mean - mean) == pytest.approx(plain, abs=1e-6)


@pytest.mark.parametrize(
    "vessel", [ib.Table([0, 40, 41, 999], [1.1, 1.1, 1.4, 1.4]), lambda t: 1.1 + 0.3 * (t > 40)]
)
def test_a_steady_run_waits_for_the_last_change(vessel):
    ends = {"left": ib.Reservoir(vessel, 0.7), "right": ib.PressureOutlet(1)}
    grid = ib.Grid((0, 1), (0, 1), cells=(20, 1))
    sim = ib.Simulation(in_box([], boundaries=ends, grid=grid, end_time=200))
    sim.run(steady=1e-3)
    assert 41 < sim.time < 100
    np.testing.assert_allclose(sim.field("total_pressure"), 1.4, rtol=2e-3)


@pytest.mark.parametrize(("floor", "lid"), [(0, 30), (30, 0), (-30, 30)])
def test_exact_couette_flow_has_no_finding(floor, lid):
    linear = ib.State(1.161, lambda x, y: (floor + (lid - floor) * y / 1e-3, 0 * y), 1e5)
    walls = {"bottom": ib.NoSlipWall(velocity=(floor, 0)), "top": ib.NoSlipWall(velocity=(lid, 0))}
    grid = ib.Grid((0, 1e-3), (0, 1e-3), cells=(1, 16))
    assert not solved(ib.Case(grid, linear, walls, 1e-5, gas=ib.Gas(viscosity=1.8e-5))).check()


@pytest.mark.parametrize(
    ("top", "body", "is_blocked"),
    [
        (ib.SlipWall(), ib.Body(ib.Rectangle(0.5, 3), motion=ib.Free(10)), False),
        (ib.Symmetry(), ib.Body(ib.Circle(0.6)), True),
    ],
)
def test_a_body_in_a_pipe_is_judged(top, body, is_blocked):
    stream = ib.State.from_mach(0.3, 1.4, 1)
    sides = {"left": ib.FarField(stream), "right": ib.FarField(stream), "top": top}
    sim = coarse(ib.Case(ROUND, stream, sides, 0.5, [body]))
    sim.run()
    kinds = {finding.kind for finding in sim.check()}
    assert kinds & {"blockage", "check_failed"} == ({"blockage"} if is_blocked else set())


def test_a_check_that_fails_costs_a_run_nothing(in_tmp, monkeypatch):
    def broken_check(survey):
        raise ValueError("no room")

    monkeypatch.setattr(checking, "_AFTER", (broken_check, *checking._AFTER))
    ib.record_run(ib.Simulation(in_stream([BLOCK], end_time=0.15)), "run")
    assert Path("run/loads.csv").exists()
    found = {finding.kind: finding.message for finding in ib.open_run("run").findings}
    assert "broken check failed (ValueError: no room)" in found["check_failed"]
    assert "not_steady" in found
