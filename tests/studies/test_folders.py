"""A run's folder loses nothing, and mixes nothing."""

import shutil
from pathlib import Path

import numpy as np
import pytest
from builders import assert_same_run, in_stream, sphere_mesh

import cyibm as ib
from cyibm.cli import main

pytestmark = pytest.mark.usefixtures("in_tmp")
RUN = ["run", "--cells", "40", "shock_tube", "--quiet", "--output", "run"]


def tube():
    return ib.Simulation(ib.gallery.shock_tube((40, 1)))


def test_a_second_run_cannot_write_to_a_folder_that_is_in_use():
    def intrude(_):
        with pytest.raises(ib.CaseError, match="another run"):
            ib.resume_run("run")
        with pytest.raises(ib.CaseError, match="another run"):
            ib.record_run(tube(), "run")
        return True

    ib.record_run(tube(), "run", callback=intrude)
    assert ib.resume_run("run").time == 0.2


def test_a_refused_resume_deletes_nothing():
    Path("run").mkdir()
    Path("run/.thesis.part").write_text("mine")
    assert main([*RUN, "--resume"]) == 2
    assert Path("run/.thesis.part").read_text() == "mine"


def test_resume_honours_its_options_or_refuses_them():
    assert main([*RUN, "--end-time", "0.1"]) == 0
    assert main(["run", "--resume", "run", "--set", "mach=3"]) == 2
    assert main(["run", "--resume", "run", "--end-time", "0.25", "--snapshots", "5"]) == 0
    assert ib.open_run("run").times == pytest.approx([0.1, 0.15, 0.2, 0.25])


def test_a_damaged_snapshot_is_passed_over_and_kept():
    ib.record_run(sim := tube(), "run", [0.1, 0.2 + 1e-16])
    last = Path("run/snapshots/00001.nc")
    last.write_bytes(last.read_bytes()[:999])
    with pytest.warns(UserWarning, match="00001.nc is cut short"):
        resumed, times = ib.resume_run("run"), ib.open_run("run").times
    assert (resumed.field("density") == sim.field("density")).all()
    assert (times, last.stat().st_size) == ([0.1, 0.2], 999)


def test_a_sweep_of_too_many_cases_is_refused_at_once():
    with pytest.raises(ib.CaseError, match="over 1,000,000"):
        ib.sweep(ib.gallery.wedge, {"mach": range(10**4), "half_angle_deg": range(10**4)})


def stored_bytes(end_time):
    case = ib.gallery.shock_tube((40, 1)).replace(boundaries=ib.SlipWall(), end_time=end_time)
    sim = ib.Simulation(case.replace(probes=[ib.LineProbe((0.1, 0), (0.9, 0), 50)]))
    ib.record_run(sim, f"run-{end_time}", np.arange(1, 2 * end_time + 1) / 2)
    assert_same_run(ib.open_run(f"run-{end_time}")[-1], sim)
    return sum(path.stat().st_size for path in Path(f"run-{end_time}/snapshots").rglob("*.*"))


@pytest.mark.long
def test_a_folder_grows_in_proportion_to_the_run():
    assert stored_bytes(10) < 12 * stored_bytes(1)


def test_a_mesh_is_stored_once_and_a_saved_file_stands_alone():
    ball = ib.Body(ib.Mesh(*sphere_mesh(0.6, 4)))
    sim = ib.Simulation(in_stream([ball], cells=12, ndim=3, end_time=0.1))
    ib.record_run(sim, "run", [0.05])
    (shared,) = Path("run/snapshots/shared").glob("case_*")
    ib.Simulation.load("run/snapshots/00001.nc").save("alone.nc")
    saved = Path("alone.nc").stat().st_size - Path("run/snapshots/00001.nc").stat().st_size
    assert saved > shared.stat().st_size / 4
    shared.unlink()
    assert_same_run(ib.read_snapshot("alone.nc"), sim)
    with pytest.raises(ib.CaseError, match="whole folder"):
        ib.read_snapshot("run/snapshots/00001.nc")


def test_a_snapshot_without_its_history_opens_and_says_so():
    ib.record_run(sim := tube(), "run")
    shutil.copy("run/snapshots/00000.nc", "copy.nc")
    with pytest.warns(UserWarning, match="without its earlier history"):
        assert (ib.read_snapshot("copy.nc").field("density") == sim.field("density")).all()
