"""What is on the disk stays whole, and what is stale is not passed off as new."""

import os
import shutil
import signal
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pandas
import pytest
import xarray

import cyibm as ib
from cyibm.plotting import save_movie
from cyibm.studies import fingerprints

pytestmark = pytest.mark.usefixtures("in_tmp")
posix = pytest.mark.skipif(os.name != "posix", reason="modes, links and SIGHUP")


def pair(end_time=0.3):
    stream = ib.State.from_mach(2, density=1.4, pressure=1)
    bodies = [ib.Body(ib.Circle(0.3), (0, y)) for y in (-0.5, 0.5)]
    grid, probes = ib.Grid((-1, 2), (-1, 1), cells=(42, 28)), [ib.Probe((1, 0))]
    return ib.Case(grid, stream, ib.FarField(stream), end_time, bodies, probes=probes)


def tables(folder):
    return [Path(folder, f"{name}.csv").read_text() for name in ("loads", "probes")]


def test_a_runs_tables_keep_the_rows_that_its_history_forgets_through_a_stop():
    def forgetful(sim):
        sim.forget_history(keep=sim.steps % 3)
        return sim.steps == 11

    ib.record_run(ib.Simulation(pair()), "whole")
    ib.record_run(ib.Simulation(pair()), "lean", callback=forgetful)
    assert len(ib.resume_run("lean", callback=forgetful).bodies[0].history.time) < 4
    assert tables("lean") == tables("whole")


def test_forgotten_rows_follow_their_body_when_another_is_taken_out():
    def edit(sim):
        sim.forget_history()
        if sim.steps == 9:
            sim.remove_body(0)

    ib.record_run(sim := ib.Simulation(pair()), "run", callback=edit)
    loads = pandas.read_csv("run/loads.csv")
    assert (len(loads), set(loads.body), set(loads.position_y)) == (sim.steps + 1, {0}, {0.5})


def test_a_run_that_has_lost_its_shared_history_keeps_its_tables():
    ib.record_run(ib.Simulation(pair()), "run")
    shutil.copytree("run", "whole")
    shutil.rmtree("run/snapshots/shared")
    ib.resume_run("whole", pair(0.4))
    with pytest.warns(UserWarning, match="without its earlier history"):
        ib.resume_run("run", pair(0.4))
    assert tables("run") == tables("whole")


def test_an_edited_case_file_is_kept_and_an_untouched_one_follows_the_run():
    ib.record_run(ib.Simulation(pair(0.1)), "run")
    ib.resume_run("run", pair(0.2))
    path = Path("run/case.toml")
    assert ib.read_case(path).end_time == 0.2
    path.write_text(edited := "# mine\n" + path.read_text().replace("time = 0.2", "time = 0.3"))
    with pytest.warns(UserWarning, match="has been edited"):
        assert ib.resume_run("run").time == 0.2
    assert (ib.resume_run("run", ib.read_case(path)).time, path.read_text()) == (0.3, edited)


def test_tables_replace_no_file_unasked():
    flow = ib.Simulation(pair()).snapshot()
    Path("probes.csv").write_text("mine")
    with pytest.raises(ib.CaseError, match=r"probes\.csv exists already"):
        flow.write_tables(".")
    assert list(Path().iterdir()) == [Path("probes.csv")]
    flow.write_tables(".", overwrite=True)
    assert Path("probes.csv").read_text().startswith("probe,time")


@posix
def test_saving_follows_a_link_and_keeps_a_file_private():
    (sim := ib.Simulation(ib.gallery.shock_tube())).save(target := Path("target.nc"))
    target.chmod(0o600)
    Path("link.nc").symlink_to(target)
    sim.step(2)
    sim.save("link.nc")
    assert (ib.read_snapshot(target).steps, target.stat().st_mode & 0o777) == (2, 0o600)


@posix
def test_a_hang_up_leaves_a_checkpoint():
    def hang_up(sim):
        if sim.steps == 3:
            signal.raise_signal(signal.SIGHUP)

    before = signal.signal(signal.SIGHUP, signal.SIG_DFL)  # nohup ignores it
    with pytest.raises(SystemExit, match="129"):
        ib.record_run(ib.Simulation(pair()), "run", callback=hang_up)
    signal.signal(signal.SIGHUP, before)
    assert ib.read_snapshot("run/checkpoint.nc").steps == 3


def test_a_folder_is_locked_by_a_file_that_goes_with_the_run():
    def intrude(_):
        assert Path("run/.lock").is_file()
        command = [sys.executable, "-m", "cyibm", "run", "--resume", "run"]
        assert (
            "another run is writing" in subprocess.run(command, capture_output=True).stderr.decode()
        )
        return True

    ib.record_run(ib.Simulation(pair()), "run", callback=intrude)
    assert not list(Path("run").glob(".*"))


def test_a_reader_that_holds_the_checkpoint_does_not_end_the_run(monkeypatch):
    def as_on_windows(source, target, replace=Path.replace):
        if target.name == "checkpoint.nc" and target.exists():
            raise PermissionError(13, "Access is denied")
        replace(source, target)

    monkeypatch.setattr(Path, "replace", as_on_windows)
    monkeypatch.setattr("cyibm.io.atomic._PAUSES", [0])
    with pytest.warns(UserWarning, match="checkpoint is skipped"):
        ib.record_run(ib.Simulation(pair(0.05)), "run", checkpoint_seconds=1e-9)
    assert ib.open_run("run").times == [0.05]


def swept(measure, density=1, folder="kept"):
    def tube(n):
        grid = ib.Grid((0, 1), (0, 1), cells=(n, 1))
        return ib.Case(grid, ib.State(density, (0, 0), 1), ib.SlipWall(), 0.01)

    return ib.sweep(tube, {"n": [8]}, measure, folder=folder, executor=ThreadPoolExecutor(1))


def giving(value):
    return lambda sim: {"value": value}


def test_a_row_is_used_again_only_if_all_that_made_it_is_the_same(monkeypatch):
    def density(sim):
        return {"value": sim.field("density").max()}

    scope = {"gain": 1}
    exec("def helper(): return gain\ndef measure(sim): return {'value': helper()}", scope)
    for value in (1, 2):
        scope["gain"] = value
        measures = giving(value), scope["measure"], lambda sim, given=value: {"value": given}
        assert [swept(each).value[0] for each in measures] == [value] * 3
        assert swept(density, lambda x, y, level=value: level + 0 * x).value[0] == value
    rows = len(list(Path("kept/rows").iterdir()))
    swept(giving(1))
    assert len(list(Path("kept/rows").iterdir())) == rows == 8
    monkeypatch.setattr(fingerprints.version, "__version__", "99")
    swept(giving(1))
    assert len(list(Path("kept/rows").iterdir())) == 9


def test_a_measure_that_cannot_be_compared_is_run_each_time():
    lock = threading.Lock()
    assert [swept(lambda sim, n=n: {"value": n, "on": lock.locked()}).value[0] for n in (1, 2)] == [
        1,
        2,
    ]
    assert not list(Path("kept/rows").iterdir())


def test_a_measured_value_whose_name_is_taken_gets_a_column_of_its_own():
    row = swept(lambda sim: {"error": 0.5, "findings": 2, "n": 3}, folder=None).iloc[0].to_dict()
    measured = {"measured_error": 0.5, "measured_findings": 2, "measured_n": 3}
    assert row == {"n": 8, **measured, "findings": "", "error": ""}


@pytest.mark.parametrize(("pressure", "units"), [(1, ["1"] * 3), (1e5, ["m", "s", "Pa"])])
def test_an_export_has_plain_times_and_claims_si_units_only_for_a_real_gas(pressure, units):
    grid = ib.Grid((0, 4), (0, 2), cells=(8, 4))
    case = ib.Case(grid, ib.State(1.2, (0, 0), pressure), ib.SlipWall(), 2.5e-6)
    ib.record_run(ib.Simulation(case), "run", [0])
    ib.open_run("run").export_netcdf("run.nc")
    with xarray.open_dataset("run.nc") as dataset:
        np.testing.assert_array_equal(dataset.time, [0, 2.5e-6])
        assert [dataset[name].units for name in ("x", "time", "pressure")] == units


@posix
def test_a_movies_name_may_hold_a_colon():
    save_movie([ib.Simulation(pair()).snapshot()] * 2, "at-06:42.mp4", dpi=30)
    assert Path("at-06:42.mp4").stat().st_size
