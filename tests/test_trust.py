"""Findings, grid studies and statistics."""

import warnings
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from builders import in_box, in_stream, solved

import cyibm as ib
from cyibm.cli.commands import main
from cyibm.findings import resolution
from cyibm.findings.survey import Survey
from cyibm.studies.convergence import extrapolated
from validation import mistakes, trust

KNOWN_AT_ONCE = ("body_outside", "body_too_large", "empty_region", "flat_axis", "inviscid_wall")


@pytest.mark.parametrize(
    "name", [name for name, each in mistakes.MISTAKES.items() if each.is_quick]
)
def test_a_mistake_is_found_and_its_remedy_gives_the_answer(name):
    mistake, (before, after, error) = mistakes.MISTAKES[name], mistakes.outcome(name)
    assert mistake.kind in before
    assert after == []
    assert abs(error) < 0.05
    if mistake.kind in KNOWN_AT_ONCE:
        with warnings.catch_warnings(record=True, action="always") as caught:
            ib.Simulation(mistake.mended.replace(**mistake.bad))
        assert any(mistake.kind in str(w.message) for w in caught if w.category is ib.SetupWarning)


@pytest.mark.parametrize("seed", [30, 1, 5, 6, 7, 8])
def test_a_sound_case_gets_no_finding(seed):
    assert trust.false_findings(seed) == []


@pytest.mark.parametrize(("angle", "kinds"), [(0, ["unresolved_shape"]), (90, [])])
def test_a_plate_is_slender_only_along_the_stream(angle, kinds):
    plate = ib.Body(ib.Rectangle(1, 0.2), angle_deg=angle)
    found = ib.Simulation(in_stream([plate], cells=40)).check()
    assert [finding.kind for finding in found] == kinds


def test_inflow_and_outflow_at_mach_0_3_are_warned_of_at_once():
    with pytest.warns(ib.SetupWarning, match="subsonic_side.*left and right.*FarField") as caught:
        ib.Simulation(in_stream([ib.Body(ib.Circle(0.2))], 0.3))
    assert caught[0].filename == __file__


def test_looking_changes_no_bit_and_names_stay_text():
    case = in_stream([ib.Body(ib.Circle(0.3), name="<b>x</b>")], end_time=0.1)
    sim = ib.Simulation(case)
    sim.step(3)
    pages = sim._repr_html_(), case._repr_html_()
    sim.run()
    np.testing.assert_array_equal(sim.field("density"), solved(case).field("density"))
    assert all("&lt;b&gt;x" in page and "<b>" not in page and "Mach 2" in page for page in pages)


def test_commands_folders_and_sweeps_report_findings(in_tmp, capsys):
    ib.write_case(in_stream([ib.Body(ib.Circle(0.3), (5, 0))], cells=16, end_time=0.1), "case.toml")
    assert main(["check", "case.toml"]) == 1
    assert main(["run", "case.toml", "--output", "run", "--quiet"]) == 0
    assert main(["check", "run"]) == 1
    assert capsys.readouterr().out.count("body_outside: bodies[0]") == 3
    assert [finding.kind for finding in ib.open_run("run").findings] == ["body_outside"]
    assert main(["check", "shock_tube"]) == 0

    with pytest.warns(ib.SetupWarning):
        table = ib.sweep(
            lambda x: ib.read_case("case.toml", {"bodies.0.position": [x, 0]}),
            {"x": [5]},
            executor=ThreadPoolExecutor(1),
        )
    assert list(table["findings"]) == ["body_outside"]


def test_commands_go_to_the_steady_state_and_study_the_grid(in_tmp, capsys):
    wedge = ["sphere", "--set", "mach=3", "--cells", "40", "--to-steady", "--quiet"]
    assert main(["run", *wedge, "--output", "run"]) == 0
    assert main(["run", "--resume", "run", "--quiet"]) == 0
    assert len(ib.open_run("run")) == 1
    assert main(["grid-study", *wedge, "--ratio", "1.3"]) == 0
    assert main(["sweep", *wedge, "--vary", "mach=3,4", "--workers", "1"]) == 0
    printed = capsys.readouterr().out
    assert printed.count(" cells, steady after") == 2
    assert "spacing" in printed
    assert "drag_coefficient" in printed


@pytest.mark.parametrize("order", [0.7, 1, 2])
@pytest.mark.parametrize("spacings", [(4, 2, 1), (2.3, 1.45, 1)])
def test_a_power_law_gives_its_limit_its_order_and_a_bar_that_holds_it(order, spacings):
    spacings = np.array(spacings, float)
    value, error, found, _ = extrapolated(spacings, 3 + 0.1 * spacings**order)
    assert (value, error, found) == pytest.approx((3, 0.125, order))


@pytest.mark.parametrize("values", [(1, 2, 4), (1, 2, 3), (1, 2, 0.5), (1, 1, 2)])
def test_values_that_do_not_converge_get_no_bar(values):
    _, error, order, words = extrapolated(np.array([4.0, 2, 1]), values)
    assert (error, order) == (None, None)
    assert "not converging" in words


def test_a_study_refuses_a_measure_that_is_no_number():
    with pytest.raises(ib.CaseError, match="one finite number"):
        ib.grid_study(in_box([], 16, end_time=0.01), lambda sim: sim.field("density"))


@pytest.mark.parametrize("frequency", [0.164, 1.37])
def test_statistics_leave_out_the_start_and_the_growth(frequency):
    time = np.cumsum(np.random.default_rng(0).uniform(0.5, 1.5, 9000)) / (300 * frequency)
    cycles = frequency * time
    wave = 0.33 * np.sin(2 * np.pi * cycles) / (1 + np.exp(10 - cycles))
    found = ib.statistics(time, 1.35 + 4 * np.exp(-cycles) + wave)
    assert found[:3] == pytest.approx((1.35, 0.33, frequency), rel=0.005)
    assert found.is_settled
    assert 12 < found.since * frequency < 16


def test_statistics_tell_rest_and_drift_from_a_wave():
    time = np.linspace(0, 10, 500)
    rest = ib.statistics(time, 2 + np.exp(-3 * time))
    assert (rest.mean, rest.frequency, rest.is_settled) == (pytest.approx(2, rel=1e-3), 0, True)
    assert not ib.statistics(time, 2 + time).is_settled
    assert not ib.statistics(time, np.exp(time / 3) * np.sin(9 * time)).is_settled


def test_a_bodys_statistics_give_the_strouhal_number():
    heave = ib.Prescribed(ib.Oscillation((0, 0.05), 2))
    sim = solved(in_stream([ib.Body(ib.Ellipse(0.6, 0.3), motion=heave)], 3, 24, end_time=2.5))
    found = sim.bodies[0].statistics()
    assert found.strouhal == pytest.approx(2 * 0.6 / 3, rel=0.02)
    assert found.drag.mean == pytest.approx(
        sim.bodies[0].history.drag_coefficient[-200:].mean(), rel=0.03
    )


@pytest.mark.parametrize(("ahead", "is_found"), [(2, True), (30, False)])
@pytest.mark.long
def test_a_far_field_close_ahead_of_a_slow_stream_is_found_by_its_total_pressure(ahead, is_found):
    stream = ib.State.from_mach(0.15, 1.4, 1)
    core = (-1, 1), (0, 1)
    grid = ib.Grid.stretched((-ahead, 30), (0, 30), core=core, spacing=1 / 16, growth=1.25)
    sides = dict.fromkeys(("left", "right", "top"), ib.FarField(stream))
    sides["bottom"] = ib.Symmetry()
    sim = ib.Simulation(ib.Case(grid, stream, sides, 200, [ib.Body(ib.Circle(0.5))]))
    sim.run_to_steady()
    assert (sim.bodies[0].surface.pressure_coefficient().max() > 1.1) == is_found
    assert any("dynamic pressure" in each.message for each in sim.check()) == is_found


@pytest.mark.parametrize("axisymmetric", [False, True])
def test_drag_that_the_surface_does_not_show_is_found(axisymmetric):
    def findings_and_ratio(reynolds):
        stream, ball = ib.State(1.4, (0.3, 0), 1), ib.Body(ib.Circle(0.5), wall=ib.NoSlipWall())
        grid = ib.Grid((-1.5, 2.5), (0, 2), cells=(64, 32), axisymmetric=axisymmetric)
        sides = dict.fromkeys(["left", "right", "top"], ib.FarField(stream))
        gas = ib.Gas(viscosity=0.42 / reynolds)
        sim = solved(ib.Case(grid, stream, sides | {"bottom": ib.Symmetry()}, 8, [ball], gas=gas))
        loads = sim._solver.recorder.latest_loads[0]
        shown = loads["pressure_force"][0] + loads["viscous_force"][0]
        return list(resolution._hidden_drag(Survey(sim._solver))), shown / sim.bodies[0].force[0]

    found, ratio = findings_and_ratio(20)
    assert not found
    assert ratio == pytest.approx(1, abs=0.1)  # 16 cells across leave a few percent
    found, _ = findings_and_ratio(2e4)
    assert [each.kind for each in found] == ["unresolved_layer"]


def test_a_half_model_has_no_lift_for_its_box_to_take():
    stream, grid = ib.State(1.4, (0.5, 0), 1), ib.Grid((-1, 2), (0, 1.5), cells=(72, 36))
    sides = dict.fromkeys(["left", "right", "top"], ib.FarField(stream)) | {"bottom": ib.Symmetry()}
    sim = solved(ib.Case(grid, stream, sides, 4, [ib.Body(ib.Naca("0018"))]))
    assert sim.bodies[0].force[1] > 0.02
    assert not [each for each in sim.check() if "lift" in each.message]
