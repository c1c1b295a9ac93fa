"""Files that a release wrote keep opening, whole. tests/data/README.md says what each holds."""

import json
import shutil
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest

import cyibm as ib
from cyibm.studies.sweep_folder import stored

DATA = Path(__file__).parents[1] / "data"
SNAPSHOTS = pytest.mark.parametrize(
    "name", ["edited_format_1", "mesh_format_1", "sides_format_2", "slots_format_3"]
)


def readings(flow):
    """A few numbers from every part of a snapshot, through the public interface."""
    found = {"time": flow.time, "steps": flow.steps, "solid": flow.solid.sum()}
    found |= {name: np.nanmean(flow.field(name)) for name in ("density", "speed", "temperature")}
    for index, body in enumerate(flow.bodies):
        for name in ("position", "velocity", "angle_deg", "angular_velocity", "heat_rate"):
            found[f"body {index} {name}"] = np.nansum(getattr(body.history, name), axis=0)
        for name in ("pressure_force", "viscous_force", "pressure_torque", "viscous_torque"):
            found[f"body {index} {name}"] = np.nansum(getattr(body.history, name), axis=0)
        for name in ("points", "areas", "pressure", "temperature", "velocity", "shear"):
            found[f"surface {index} {name}"] = np.abs(getattr(body.surface, name)).sum(axis=0)
        found[f"surface {index} heat_flux"] = body.surface.heat_flux.sum()
        found[f"body {index} rotation"], found[f"body {index} 1/mass"] = (
            body.rotation,
            1 / body.mass,
        )
    for index, probe in enumerate(flow.probes):
        for name in ("velocity_y", "pressure", "temperature"):
            found[f"probe {index} {name}"] = np.nansum(probe.history(name), axis=0)
    return {name: np.asarray(value).tolist() for name, value in found.items()}


def recorded(name):
    return json.loads((DATA / f"{name}.json").read_text(encoding="utf-8"))


@SNAPSHOTS
def test_a_snapshot_reads_as_it_did_when_it_was_written(name):
    found, expected = readings(ib.read_snapshot(DATA / f"{name}.nc")), recorded(name)["saved"]
    assert found.keys() == expected.keys()
    for key, value in expected.items():
        np.testing.assert_allclose(found[key], value, rtol=1e-12, atol=1e-14, err_msg=key)


@SNAPSHOTS
def test_a_snapshot_goes_on_as_it_did_and_can_be_saved_again(name, tmp_path):
    sim, expected = ib.Simulation.load(DATA / f"{name}.nc", threads=1), recorded(name)["later"]
    for _ in range(3):
        sim.step()
    sim.save(tmp_path / "again.nc")
    found = readings(ib.read_snapshot(tmp_path / "again.nc"))
    for key, value in readings(sim).items():
        np.testing.assert_allclose(found[key], value, rtol=1e-12, atol=1e-14, err_msg=key)
    # The wall that wrote format 1 did not conserve, so on these coarse grids the runs part.
    tolerance = 0.02 if name.endswith("_1") else 1e-3
    for key in ("time", "steps", "density", "speed", "body 0 position", "body 0 velocity"):
        np.testing.assert_allclose(found[key], expected[key], rtol=tolerance, err_msg=key)


def test_format_3_keeps_the_flow_through_patches_and_its_last_edit():
    sim = ib.Simulation.load(DATA / "slots_format_3.nc", threads=1)
    for flow in (sim, ib.read_snapshot(DATA / "slots_format_3.nc")):
        assert flow.sides["left"].mass_flow == pytest.approx(-2.8 * 0.53)
    assert sim.case.ambient_pressure == 0.5
    assert "not_steady" in [finding.kind for finding in sim.check()]


def test_a_folder_with_a_shared_history_opens_whole_and_goes_on(tmp_path):
    folder = shutil.copytree(DATA / "run_format_2", tmp_path / "run")
    last = ib.open_run(folder)[-1]
    for key, value in recorded("run_format_2")["saved"].items():
        np.testing.assert_allclose(readings(last)[key], value, rtol=1e-12, atol=1e-14, err_msg=key)
    times = ib.resume_run(folder, last.case.replace(end_time=0.3)).bodies[0].history.time
    np.testing.assert_array_equal(times[: last.steps + 1], last.bodies[0].history.time)
    np.testing.assert_array_equal(ib.open_run(folder)[-1].bodies[0].history.time, times)


def test_an_older_sweeps_rows_are_run_again_and_stay_readable(tmp_path):
    def tube(pressure):
        state = ib.State(1, (0, 0), pressure)
        return ib.Case(ib.Grid((0, 1), (0, 1), cells=(8, 1)), state, ib.SlipWall(), 0.1)

    folder = shutil.copytree(DATA / "sweep_format_1", tmp_path / "sweep")
    old = {path.name: path.read_bytes() for path in folder.glob("rows/*")}
    table = ib.sweep(tube, {"pressure": [1, 4]}, folder=folder, executor=ThreadPoolExecutor(1))
    assert (list(table["error"]), list(table["findings"])) == (["", ""], ["", ""])
    assert (folder / "table.1.csv").read_text() == (DATA / "sweep_format_1/table.csv").read_text()
    assert all((folder / "rows" / name).read_bytes() == row for name, row in old.items())
    assert sorted(stored(folder / "rows" / name)["steps"] for name in old) == [3, 4]
