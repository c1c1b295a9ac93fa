"""`run_to_steady` as a run: its clock, its limits, its result, and what can follow it."""

import io
import signal
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from builders import UNIT_GAS, in_box, in_stream

import cyibm as ib
from cyibm import progress

pytestmark = pytest.mark.filterwarnings("ignore::cyibm.ResolutionWarning")


def wing(incidence_deg=2):
    return ib.wind_tunnel(ib.Naca("0012"), 0.5, incidence_deg, resolution=0.25)


def kinds(sim):
    return [finding.kind for finding in sim.check()]


def test_it_takes_no_time_and_leaves_one_row_of_history():
    sim = ib.Simulation(wing().replace(probes=[ib.Probe((0.3, 0.1))]))
    before = sim.snapshot()
    result, body = sim.run_to_steady(), sim.bodies[0]
    assert (sim.time, list(body.history.time), sim.snapshot().is_steady) == (0, [0], True)
    assert sim.probes[0].history("pressure") < 0.95 * before.probes[0].history("pressure")
    np.testing.assert_array_equal(result.history.force[-1], body.force)
    assert result.cell_steps == result.history.cells.prod(axis=1).sum()
    assert len(np.unique(result.history.cells, axis=0)) == 2
    with pytest.raises(ib.CaseError, match="steady state has no statistics"):
        body.statistics()
    sim.step(5)
    np.testing.assert_allclose(body.history.lift_coefficient, body.lift_coefficient, rtol=5e-3)


def test_a_transient_that_follows_has_its_table_from_the_start():
    ends = {"left": ib.Reservoir(1.1, 0.7), "right": ib.PressureOutlet(1)}
    sim = ib.Simulation(in_box([], boundaries=ends, grid=ib.Grid((0, 1), (0, 1), cells=(40, 1))))
    assert sim.run_to_steady()
    np.testing.assert_allclose(sim.field("total_pressure"), 1.1, rtol=1e-3)
    sim.set_boundaries({"left": ib.Reservoir(ib.Table([0, 20], [1.1, 1.5]), 0.7)})
    sim.run(10)
    assert sim.field("total_pressure")[0, 0] == pytest.approx(1.3, rel=0.01)


@pytest.mark.parametrize("way", ["max_steps", "callback", "interrupt"])
def test_stopped_on_a_coarser_grid_it_leaves_the_best_flow_so_far(way):
    sim = ib.Simulation(wing())
    if way == "interrupt":
        with pytest.raises(KeyboardInterrupt):
            sim.run_to_steady(
                callback=lambda s: s.steps == 18 and signal.raise_signal(signal.SIGINT)
            )
    else:
        stop = {"max_steps": 18} if way == "max_steps" else {"callback": lambda s: s.steps == 18}
        result = sim.run_to_steady(**stop)
        assert (result.converged, result.steps) == (False, 18)
        assert (result.history.cells[-1] < sim.case.grid.cells).all()
    assert sim.steps == 18
    assert sim.bodies[0].lift_coefficient == pytest.approx(0.28, rel=0.3)
    assert np.nanmax(sim.field("mach")) > 0.58
    assert "not_steady" in kinds(sim)
    assert sim.run_to_steady()
    assert "not_steady" not in kinds(sim)


def test_no_step_at_all_changes_nothing():
    sim = ib.Simulation(wing())
    result = sim.run_to_steady(max_steps=0)
    assert (result.converged, result.steps, result.history.force.shape) == (False, 0, (0, 2))
    assert len(result.plot().axes) == 1


def test_the_plot_has_a_line_for_each_grid_and_for_each_force():
    residuals, loads = ib.Simulation(wing()).run_to_steady().plot().axes
    assert [len(ax.get_legend().texts) for ax in (residuals, loads)] == [2, 2]


def test_a_start_from_a_similar_case_ends_at_the_same_answer():
    last, cold, warm = (ib.Simulation(wing(each)) for each in (2, 3, 3))
    last.run_to_steady()
    assert warm.run_to_steady(start=last).steps < cold.run_to_steady().steps
    assert warm.bodies[0].lift_coefficient == pytest.approx(cold.bodies[0].lift_coefficient, 5e-3)


def test_a_row_of_a_sweep_does_not_depend_on_the_row_before():
    def last_row(angles):
        with ThreadPoolExecutor(1) as one:
            return ib.sweep(wing, {"incidence_deg": angles}, executor=one, to_steady=True).iloc[-1]

    assert last_row([5, 2]).equals(last_row([2]))


def test_a_recorded_run_is_stopped_resumed_and_changed_without_loss(in_tmp):
    case = in_stream([ib.Body(ib.Wedge(0.6, 10))], 3, 24)
    ib.record_run(ib.Simulation(case), "run", to_steady=True, callback=lambda s: s.steps == 5)
    for _ in range(2):  # the second has nothing to do
        ib.resume_run("run")
    ib.resume_run("run", case.replace(bodies=[case.bodies[0].replace(angle_deg=-8)]))
    run = ib.open_run("run")
    assert [(each.time, each.is_steady) for each in run] == [(0, False), (0, True), (0, True)]
    assert [each.bodies[0].angle_deg for each in (*run, run.at(0))] == [0, 0, -8, -8]
    assert ib.resume_run("run").steps == run[-1].steps
    run.export_vtk("vtk")
    assert 'timestep="2.0"' in (in_tmp / "vtk" / "flow.pvd").read_text()


def test_a_signal_leaves_a_checkpoint_to_go_on_from(in_tmp):
    def interrupt(sim):
        if sim.steps == 18:
            signal.raise_signal(signal.SIGINT)

    with pytest.raises(KeyboardInterrupt):
        ib.record_run(ib.Simulation(wing()), "run", to_steady=True, callback=interrupt)
    assert (len(ib.open_run("run")), ib.read_snapshot("run/checkpoint.nc").steps) == (0, 18)
    ib.resume_run("run")
    assert [each.is_steady for each in ib.open_run("run")] == [True]
    assert not (in_tmp / "run" / "checkpoint.nc").exists()


def test_what_has_no_steady_state_is_refused():
    with pytest.raises(ib.CaseError, match=r"bodies\[0\].*moves"):
        ib.Simulation(ib.gallery.piston()).run_to_steady()
    heated = in_box([], 8, heat_sources=[ib.HeatSource(1, x=(0, 1))], gas=UNIT_GAS)
    with pytest.raises(ib.CaseError, match="closed in and insulated"):
        ib.Simulation(heated).run_to_steady()


def test_the_memory_guard_knows_the_matrix(monkeypatch):
    sim = ib.Simulation(wing())
    room = 400 * np.prod(sim.case.grid.cells)
    monkeypatch.setattr("cyibm.solver.grid.memory.usable_memory", lambda: room)
    with pytest.raises(ib.CaseError, match="implicit=False"):
        sim.run_to_steady()
    assert not sim.run_to_steady(max_steps=3, implicit=False).history.implicit.any()


class Terminal(io.StringIO):
    def isatty(self):
        return True


@pytest.mark.parametrize(
    ("stream", "patience", "asked", "is_shown"),
    [
        (Terminal, 0, None, True),
        (Terminal, 1e9, None, False),
        (Terminal, 0, False, False),
        (io.StringIO, 0, None, False),
        (io.StringIO, 1e9, True, True),
    ],
)
def test_progress_is_shown_to_someone_who_waits(stream, patience, asked, is_shown, monkeypatch):
    monkeypatch.setattr(progress, "_PATIENCE", patience)
    monkeypatch.setattr(sys, "stderr", shown := stream())
    sim = ib.Simulation(wing())
    sim.run_to_steady(max_steps=3, progress=asked)
    sim.run(1e-5, asked)
    words = "cells, residual", "force (", "t = "
    assert [each in shown.getvalue() for each in words] == [is_shown] * 3
