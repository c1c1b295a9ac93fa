"""The command line, and the folder that a run leaves."""

import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import xarray
from builders import solved

import cyibm as ib
from cyibm.cli import main

DATA = Path(__file__).parents[1] / "data"
pytestmark = pytest.mark.usefixtures("in_tmp")


def test_new_then_run_prints_the_shock_angle_and_writes_results(capsys):
    assert main(["new", "mine"]) == 0
    assert main(["run", "mine.toml", "--cells", "180", "--end-time", "0.06"]) == 0
    printed, folder = capsys.readouterr(), Path("mine-run-001")
    assert "deg (exact 45.344 deg)" in printed.out
    assert not printed.err  # a log gets no progress bar
    assert (folder / "schlieren.png").read_bytes().startswith(b"\x89PNG")

    sim = solved(ib.read_case(folder / "case.toml"))
    assert sim.case.grid.cells == (180, 90)
    with xarray.open_dataset(folder / "snapshots/00000.nc") as fields:
        np.testing.assert_array_equal(fields.pressure, sim.field("pressure"))
        np.testing.assert_array_equal(fields.x, sim.case.grid.coordinates()[0])
    loads = np.genfromtxt(folder / "loads.csv", delimiter=",", names=True)
    np.testing.assert_allclose(loads["force_x"], sim.bodies[0].history.force[:, 0])


def test_a_gallery_case_takes_parameters_and_never_overwrites():
    command = ["run", "bow-shock", "--cells", "20x30", "--set", "mach=4", "--end-time", "0.01"]
    assert main(command) == main([*command, "--field", "mach"]) == 0
    assert ib.read_case("bow-shock-run-001/case.toml").initial.mach() == pytest.approx(4)
    assert Path("bow-shock-run-002/mach.png").exists()
    assert main([*command, "--output", "bow-shock-run-001"]) == 2


def test_probes_and_surfaces_are_written():
    assert main(["run", str(DATA / "case_format_1.toml"), "--output", "all"]) == 0
    probes = np.genfromtxt("all/probes.csv", delimiter=",", names=True)
    assert np.bincount(probes["probe"].astype(int)).tolist() == [
        len(probes) / 6,
        5 * len(probes) / 6,
    ]
    assert set(np.genfromtxt("all/surface.csv", delimiter=",", names=True)["body"]) == {0, 1, 2}


def test_list_and_info(capsys):
    assert main(["list"]) == main(["info"]) == 0
    printed = capsys.readouterr().out
    assert all(word in printed for word in [*ib.gallery.__all__, "instruction set", "threads"])


def test_negative_numbers_with_exponents_are_values_and_cells_may_come_first():
    assert main(["run", "--cells", "40", "shock_tube", "--quiet", "--output", "run"]) == 0
    assert main(["plot", "run", "--limits", "-1e3", "1e3", "--output", "a.png"]) == 0
    assert ib.open_run("run").case.grid.cells[0] == 40


def test_new_keeps_an_existing_file():
    Path("mine.toml").write_text("precious")
    assert main(["new", "mine"]) == 2
    assert Path("mine.toml").read_text() == "precious"


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("run wedg", "did you mean 'wedge'"),
        ("run missing.toml", "no such file"),
        ("run wedge --cells 1000000", "GiB of memory"),
        ("run wedge --cells 0x4", "Grid.cells"),
        ("run wedge --cells many", "--cells"),
        ("run wedge --set mack=3", "did you mean 'mach'"),
        ("run wedge --set mach=fast", "such as mach=2"),
        ("run wedge --set mach=1e300", "mach"),
        ("run wedge --field schliren", "did you mean 'schlieren'"),
        ("run wedge --threads 0", "threads"),
        ("run wedge --end-time soon", "--end-time"),
        ("run wedge --snapshot-times 99", "between 0 and the end_time"),
        ("run", "give a CASE"),
        ("run --resume nowhere", "not a run's folder"),
        ("plot nowhere", "not a run's folder"),
        ("sweep wedge --vary mack=2,3", "did you mean 'mach'"),
        ("sweep wedge --vary mach=3:2:1", "mach=2:4:0.5"),
        ("app --port 99999", "choose another with --port"),
        ("fly", "invalid choice"),
    ],
)
def test_bad_input_gets_one_line_and_no_folder(arguments, words, capsys):
    assert main(arguments.split()) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert words in line
    assert not list(Path().iterdir())


def test_a_blow_up_gets_one_line_and_keeps_the_last_good_state():
    command = [sys.executable, "-m", "cyibm", "run", "shock_tube", "--cfl", "4", "--quiet"]
    result = subprocess.run(command, capture_output=True, text=True)
    (line,) = [line for line in result.stderr.splitlines() if "font cache" not in line]
    assert result.returncode == 1
    assert "lower Numerics.cfl" in line
    assert Path("shock_tube-run-001/checkpoint.nc").exists()
