"""One case across MPI ranks."""

import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from builders import UNIT_GAS, assert_same_run, every_kind_of_side, in_box, in_stream

import cyibm as ib
from cyibm.cli import main

MPIEXEC = shutil.which("mpiexec", path=Path(sys.executable).parent) or shutil.which("mpiexec")
pytestmark = pytest.mark.usefixtures("in_tmp")


def on_ranks(ranks, *arguments, program=("-m", "cyibm", "run")):
    command = [MPIEXEC, "-n", str(ranks), sys.executable, *program, *arguments]
    return subprocess.run(command, capture_output=True, text=True, timeout=300)


def crossing():
    """A free body crosses every cut and the periodic seam, past a fixed one, in a viscous gas."""
    thrown = ib.Body(ib.Ellipse(0.4, 0.25), (-0.3, 0.2), motion=ib.Free(60, (4, 0), 4))
    post = ib.Body(ib.Wedge(0.5, 20), (-0.2, -0.3), wall=ib.NoSlipWall(ib.Dirichlet(1)))
    sides = dict.fromkeys(("left", "right"), ib.Periodic())
    case = in_box([thrown, post], end_time=0.4, probes=[ib.LineProbe((-1, 0), (1, 0), 9)])
    return case.replace(
        grid=ib.Grid((-1, 1), (-0.6, 0.6), cells=(61, 36)),
        boundaries=case.boundaries | sides,
        gas=UNIT_GAS.replace(viscosity=0.002),
        gravity=(0, -0.1),
    )


def limited():
    """The limiter acts behind a ball that lies across the cuts. The end ranks hold only a part."""
    return in_stream([ib.Body(ib.Sphere(0.45), (0, 0.03, 0.1))], 10, 18, 3, end_time=0.1)


def stretched():
    """A cone runs out of the core of an axisymmetric grid, and across the cuts."""
    core = ((-0.5, 0), (0, 0.2))
    grid = ib.Grid.stretched((-1, 2), (0, 1), core=core, spacing=0.025, axisymmetric=True)
    cone = ib.Body(ib.Wedge(1.2, 15), (-0.4, 0))
    return in_stream([cone], 10, grid=grid, end_time=0.02, probes=[ib.Probe((0.6, 0.5))])


def creeping():
    """A disc across the cut, so slow that its wall is held."""
    disc = ib.Body(ib.Circle(0.3), (0.02, 0.01), motion=ib.Free(3000, (0.01, 0.01), 0.01))
    return in_stream([disc], end_time=0.2)


def heated():
    """Slots, a charge and a source lie across the cuts, and a disc passes over another source."""
    disc = ib.Body(ib.Circle(0.3), (0, -0.3), motion=ib.Prescribed((0.1, 1)))
    vent = ib.Patch(ib.PressureOutlet(0.8), x=(-0.41, 0.37))
    spark = ib.Table([0.1, 0.1001, 0.1002], [0, 900, 0])
    case = in_box(
        [disc],
        30,
        end_time=0.4,
        gravity=(-0.1, 0),
        regions=[ib.Region(ib.State(2, (0, 0), 3), ib.Circle(0.2), (0.03, 0.5))],
        heat_sources=[ib.HeatSource(spark, x=(-0.5, 0.5)), ib.HeatSource(1, ib.Circle(0.05))],
    )
    sides = {"top": [ib.SlipWall(), vent], "left": ib.PressureOutlet(1.2)}
    return case.replace(boundaries=case.boundaries | sides)


@pytest.mark.parametrize(
    ("make", "ranks", "has_happened"),
    [
        pytest.param(
            crossing, 4, lambda sim: sim.bodies[0].position[0] > 1, marks=pytest.mark.long
        ),
        (limited, 4, lambda sim: sim.limited_cells > 0),
        (every_kind_of_side, 3, lambda sim: sim.bodies[0].position[0] > 0),
        (stretched, 2, lambda sim: sim.shock_angle().pressure_ratio > 2),
        (creeping, 2, lambda sim: sim._solver.boundary.placement.poses.displacement is not None),
        (heated, 3, lambda sim: sim.sides["top"].mass_flow > 0),
    ],
    ids=["crossing", "limited", "every kind of side", "stretched", "creeping", "heated"],
)
def test_any_number_of_ranks_gives_the_same_results(make, ranks, has_happened):
    ib.write_case(make(), "case.toml")
    assert main(["run", "case.toml", "--output", "1", "--quiet"]) == 0
    serial = ib.Simulation.load("1/snapshots/00000.nc")
    assert has_happened(serial)
    result = on_ranks(ranks, "case.toml", "--output", "many", "--quiet")
    assert (result.returncode, result.stdout.count("Results are in")) == (0, 1), result.stderr
    assert_same_run(ib.open_run("many")[-1], serial, within=1e-9)
    assert {p.name for p in Path("many").iterdir()} == {p.name for p in Path("1").iterdir()}


@pytest.mark.long
def test_a_snapshot_resumes_on_another_number_of_ranks():
    ib.write_case(crossing().replace(end_time=0.06), "case.toml")
    assert main(["run", "case.toml", "--output", "whole", "--snapshot-times", "0.02", "0.04"]) == 0
    assert on_ranks(2, "case.toml", "--output", "parts", "--end-time", "0.02").returncode == 0
    assert on_ranks(3, "--resume", "parts", "--end-time", "0.04").returncode == 0
    assert main(["run", "--resume", "parts", "--end-time", "0.06"]) == 0
    assert_same_run(ib.open_run("parts")[-1], ib.open_run("whole")[-1], within=1e-9)


def test_no_rank_holds_the_whole_grid():
    code = (
        "import cyibm; from mpi4py.MPI import COMM_WORLD as comm\n"
        "sim = cyibm.Simulation(cyibm.gallery.bow_shock(cells=(400, 400)), 1, comm)\n"
        "sizes = comm.gather(sim._solver.fluid.state.shape[1])\n"
        "if sizes: print(max(sizes))"
    )
    assert int(on_ranks(4, program=("-c", code)).stdout) < 0.35 * 400 * 400


def test_a_blow_up_ends_all_ranks_with_one_message():
    result = on_ranks(3, "shock_tube", "--cfl", "4", "--quiet")
    assert result.returncode == 1
    assert [line[:30] for line in result.stderr.splitlines()] == ["cyibm: error: the flow blew up"]


def test_a_failure_on_one_rank_ends_all_with_one_message():
    code = (
        "import os, sys; from cyibm.cli import main; from cyibm.solver.gas.fluid import Fluid\n"
        "def fail(*_): raise MemoryError\n"
        "if os.environ['PMI_RANK'] == '1': Fluid.advance = fail\n"
        "sys.exit(main(['run', 'shock_tube', '--quiet']))"
    )
    result = on_ranks(3, program=("-c", code))
    assert result.returncode != 0
    assert result.stderr.splitlines() == ["cyibm: error: out of memory; use fewer cells"]


def test_the_serial_path_imports_neither_mpi_nor_widgets():
    code = (
        "import sys; from cyibm.cli import main; main(['run', 'shock_tube', '--quiet'])\n"
        "sys.exit(bool({'mpi4py', 'ipywidgets', 'cyibm.widgets'} & set(sys.modules)))"
    )
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
    assert np.isfinite(ib.open_run("shock_tube-run-001")[-1].field("density")).all()


def test_ranks_march_to_the_same_steady_state():
    case = ib.wind_tunnel(ib.Naca("0012"), 2, 3, resolution=0.25)
    ib.write_case(case, "case.toml")
    done = on_ranks(2, "case.toml", "--to-steady", "--quiet", "--output", "run")
    assert " cells, steady after" in done.stdout, done.stderr
    alone = ib.Simulation(case)
    alone.run_to_steady()
    assert ib.open_run("run")[-1].bodies[0].force == pytest.approx(alone.bodies[0].force, rel=5e-3)
