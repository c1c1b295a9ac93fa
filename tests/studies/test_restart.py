"""Saving, loading, and runs that are killed."""

import json
import resource
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import h5py
import numpy as np
import pytest
from builders import assert_same_run, box_mesh, colliding_discs, in_box, in_stream

import cyibm as ib
from cyibm.cli import main

DATA = Path(__file__).parents[1] / "data"
CYIBM = [sys.executable, "-m", "cyibm"]
pytestmark = pytest.mark.usefixtures("in_tmp")


def tumbling_mesh():
    brick = ib.Body(ib.Mesh(*box_mesh(0.9, 0.6, 0.45)), motion=ib.Free(8, (0.2, 0, 0), (1, 2, 0.5)))
    return in_box([brick], 16, 3, probes=[ib.Probe((0.7, 0, 0))])


@pytest.mark.parametrize(("make", "steps"), [(tumbling_mesh, 30), (colliding_discs, 100)])
def test_a_run_loaded_in_a_new_process_goes_on_bit_for_bit(make, steps):
    whole = ib.Simulation(make(), 1)
    whole.step(steps)
    whole.save("half.nc")
    whole.step(steps)
    code = f"import cyibm; s = cyibm.Simulation.load('half.nc'); s.step({steps}); s.save('end.nc')"
    subprocess.run([sys.executable, "-c", code], check=True)
    assert_same_run(ib.read_snapshot("end.nc"), whole)
    assert len(whole.bodies[0].history.time) == 2 * steps + 1


@pytest.mark.parametrize("precision", ["double", "single"])
def test_an_edited_run_with_a_short_memory_goes_on_too(precision):
    sim = ib.Simulation(in_stream([ib.Body(ib.Circle(0.2))], numerics=ib.Numerics(0.9, precision)))
    sim.step(10)
    sim.add_body(ib.Body(ib.Circle(0.15), (-0.5, 0.5), motion=ib.Free(9)))
    sim.step(10)
    sim.forget_history(keep=5)
    sim.save("edited.nc")
    loaded = ib.Simulation.load("edited.nc")
    for each in (sim, loaded):
        each.step(10)
    assert_same_run(loaded, sim)
    assert (loaded.steps, len(loaded.bodies[0].history.time)) == (30, 16)


def test_a_case_with_functions_opens_and_needs_its_case_to_go_on():
    sway = ib.Body(ib.Circle(0.3), motion=ib.Prescribed(lambda t: (np.sin(t), 0)))
    case = in_box([sway], initial=ib.State(lambda x, y: 1 + 0.1 * x, (0, 0), 1))
    sim = ib.Simulation(case)
    sim.step(5)
    sim.save("sway.nc")
    assert_same_run(ib.read_snapshot("sway.nc"), sim)
    with pytest.raises(ib.CaseError, match=r"motion.velocity.*case="):
        ib.Simulation.load("sway.nc").step()
    assert not ib.Simulation.load("sway.nc", case.replace(bodies=[])).solid.any()
    loaded = ib.Simulation.load("sway.nc", case)
    for each in (sim, loaded):
        each.step(5)
    assert_same_run(loaded, sim)


def test_format_1_keeps_opening_and_going_on():
    run = ib.open_run(DATA / "run_format_1")
    assert run.case == ib.read_case(DATA / "moving_format_1.toml")
    assert run.times == [0.1]
    assert np.nanmedian(run[0].field("pressure")) == pytest.approx(1, abs=0.01)
    np.testing.assert_allclose(run[0].bodies[0].history.position[0], (-0.5, 0), atol=1e-12)
    sim = ib.Simulation.load(run.paths[0])
    np.testing.assert_allclose(sim.field("pressure"), run[0].field("pressure"), rtol=0.02)
    sim.step(2)
    assert sim.steps == run[0].steps + 2


@pytest.mark.long
def test_a_run_killed_at_twenty_random_moments_ends_with_the_same_bits():
    case = colliding_discs().replace(end_time=6)
    ib.write_case(case, "discs.toml")
    options = ["discs.toml", "--snapshots", "6", "--threads", "1", "--quiet"]
    assert main(["run", *options, "--output", "whole"]) == 0
    random, checkpoint = np.random.default_rng(0), Path("killed/checkpoint.nc")
    command = [*CYIBM, "run", *options, "--output", "killed", "--resume"]
    for kill in range(20):
        before = checkpoint.exists() and checkpoint.stat().st_mtime_ns
        # Mostly writing, so that twenty short lives do not reach the end.
        process = subprocess.Popen([*command, "--checkpoint-seconds", "0.003"])
        # The first few die while they start. The rest get as far as writing files.
        while kill > 2 and (checkpoint.exists() and checkpoint.stat().st_mtime_ns) == before:
            assert process.poll() is None
            time.sleep(0.01)
        time.sleep(random.uniform(0, 0.3 if kill > 2 else 1.5))
        process.kill()
        assert process.wait() == -signal.SIGKILL
    subprocess.run(command, check=True)
    whole, killed = ib.open_run("whole"), ib.open_run("killed")
    assert killed.times == whole.times == [0, 1, 2, 3, 4, 5, 6]
    for one, other in zip(killed, whole, strict=True):
        assert_same_run(one, other)
    assert Path("killed/loads.csv").read_bytes() == Path("whole/loads.csv").read_bytes()
    assert not [*Path("killed").rglob("*.part"), *Path("killed").glob("checkpoint.nc")]


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_saves_and_exits_cleanly(number):
    command = [*CYIBM, "run", "blast", "--cells", "40", "--end-time", "1e3", "--output", "out"]
    process = subprocess.Popen(
        [*command, "--snapshot-times", "0.001", "--quiet"],
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    while not Path("out/snapshots/00000.nc").exists():
        assert process.poll() is None
        time.sleep(0.05)
    time.sleep(0.5)
    process.send_signal(number)
    assert process.wait(60) == 128 + number
    assert "cyibm run --resume out" in process.stderr.read()
    reached = ib.read_snapshot("out/checkpoint.nc").time
    assert main(["run", "--resume", "out", "--end-time", str(reached + 0.001), "--quiet"]) == 0
    assert ib.open_run("out").times == [0.001, reached + 0.001]


def test_a_full_disk_gets_a_clear_error_and_harms_nothing():
    sim = ib.Simulation(in_box([]))
    sim.save("kept.nc")
    before, limits = Path("kept.nc").read_bytes(), resource.getrlimit(resource.RLIMIT_FSIZE)
    sim.step()
    resource.setrlimit(resource.RLIMIT_FSIZE, (30_000, limits[1]))
    try:
        with pytest.raises(OSError, match=r"cannot write kept.nc.*make room"):
            sim.save("kept.nc")
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert [path.read_bytes() for path in Path().iterdir()] == [before]


@pytest.mark.parametrize("share", [0, 0.01, 0.5, 0.999])
@pytest.mark.parametrize("read", [ib.read_snapshot, ib.Simulation.load])
def test_a_truncated_snapshot_gets_a_clear_error(share, read):
    whole = (DATA / "run_format_1/snapshots/00000.nc").read_bytes()
    Path("cut.nc").write_bytes(whole[: int(share * len(whole))])
    with pytest.raises(ib.CaseError, match=r"cut.nc: is cut short"):
        read("cut.nc")


def test_newer_formats_ask_for_an_upgrade():
    shutil.copytree(DATA / "run_format_1", "run")
    with h5py.File("run/snapshots/00000.nc", "r+") as file:
        file.attrs["format_version"] = 99
    with pytest.raises(ib.CaseError, match=r"format version 99.*upgrade cyibm"):
        ib.resume_run("run")
    Path("run/run.json").write_text(json.dumps({"format": 99}))
    with pytest.raises(ib.CaseError, match=r"format 99.*upgrade cyibm"):
        ib.open_run("run")


def test_earlier_results_and_other_cases_are_refused(capsys):
    shutil.copytree(DATA / "run_format_1", "run")
    with pytest.raises(ib.CaseError, match="holds something already"):
        ib.record_run(ib.Simulation(in_box([])), "run")
    assert main(["run", "wedge", "--output", "run", "--resume"]) == 2
    assert "holds another case" in capsys.readouterr().err


def test_a_callback_sees_every_step_and_may_stop_the_run():
    sim, seen = ib.Simulation(in_stream([])), []
    sim.run(0.1, callback=lambda sim: seen.append(sim.steps))
    assert seen == list(range(1, sim.steps + 1))
    ib.record_run(sim, "run", callback=lambda sim: sim.steps == 40)
    assert ib.open_run("run")[-1].steps == sim.steps == 40


def test_a_run_stops_at_a_steady_state_and_stays_stopped():
    sides = {"bottom": ib.NoSlipWall(), "top": ib.NoSlipWall(ib.Dirichlet(1), velocity=(1, 0))}
    grid, gas = ib.Grid((0, 1), (0, 1), cells=(1, 12)), ib.Gas(gas_constant=1, viscosity=0.1)
    sim = ib.Simulation(ib.Case(grid, ib.State(1, (0, 0), 1), sides, 1000, gas=gas))
    ib.record_run(sim, "run", steady=1e-5)
    assert sim.residual < 1e-5
    assert sim.time < 100
    np.testing.assert_allclose(sim.field("velocity_x")[0], grid.coordinates()[1], atol=1e-3)
    assert ib.resume_run("run").steps == sim.steps
    assert ib.open_run("run").times == [sim.time]
