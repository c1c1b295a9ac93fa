"""`cyibm run`: solve a case into a folder, and say what came out."""

import argparse
import contextlib
import glob
import itertools
import math
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from cyibm.analysis.fields import field_named
from cyibm.analysis.summary import body_summary
from cyibm.case.boundaries import PressureOutlet, Reservoir, VelocityInlet
from cyibm.case.case import Case
from cyibm.case.differences import differences
from cyibm.checks import Positive, checked
from cyibm.cli import ranks
from cyibm.cli.choosing import chosen_case, overridden
from cyibm.cli.results import save_picture
from cyibm.errors import CaseError, SolverError
from cyibm.io.atomic import remove_drafts, write_text
from cyibm.io.snapshot_file import read_flow
from cyibm.simulation import Simulation
from cyibm.snapshot import Snapshot
from cyibm.studies import folder as layout
from cyibm.studies.recording import checked_times, record_run, resume_run

_MOST_BODIES_LISTED = 8
_MOST_CELLS_SHOWN = 8e6  # under MPI, where no rank may hold a large grid whole


def run(options: argparse.Namespace) -> None:
    """Solve a case, and write its results to a new folder."""
    field_named(options.field)
    comm = ranks.world()
    threads = ranks.threads_each() if options.threads is None else options.threads
    seconds = checked(options.checkpoint_seconds, Positive, "--checkpoint-seconds")
    common: dict[str, Any] = {
        "checkpoint_seconds": seconds,
        "progress": False if options.quiet else None,
    }
    folder, start = _resumed_folder(options), time.perf_counter()
    try:
        if folder is not None:
            case = _resumed_case(options, folder)
            common |= {"snapshot_times": _snapshot_times(options, case), "steady": options.steady}
            sim = resume_run(folder, case, threads=threads, comm=comm, **common)
        else:
            sim = Simulation(chosen_case(options), threads, comm)
            times = _snapshot_times(options, sim.case)
            steady = options.steady and checked(options.steady, Positive, "--steady")
            folder = _new_folder(options) if ranks.is_first() else None
            folder = folder if comm is None else comm.bcast(folder)
            assert folder is not None
            record_run(sim, folder, times, steady=steady, to_steady=options.to_steady, **common)
    except (KeyboardInterrupt, SystemExit) as stop:
        if folder is not None:
            stop.add_note(f"the run is saved; go on with: cyibm run --resume {folder}")
        raise
    except SolverError:
        if folder is not None and ranks.is_first():  # a picture of the last good state
            save_picture(_latest(folder), folder / f"{options.field}.png", options.field)
        raise
    drift = sim.mass_drift()
    if ranks.is_first():
        _report(sim, folder, options.field, time.perf_counter() - start, drift)


def _resumed_folder(options: argparse.Namespace) -> Path | None:
    """None for a new run, which with CASE and --output takes the place of one that never began."""
    if (
        options.case is None
        and not options.resume
        and not (options.output and options.resume == "")
    ):
        raise CaseError("give a CASE to run, or --resume FOLDER; see 'cyibm run --help'")
    if options.resume is None:
        return None
    folder = Path(options.resume) if options.resume else options.output
    if folder is None and Path(options.case, layout.ABOUT).is_file():
        folder, options.case = Path(options.case), None
    if folder is None:
        earlier = sorted(Path().glob(f"{glob.escape(Path(options.case).stem)}-run-[0-9]*"))
        if not earlier:
            raise CaseError(f"there is no run of {options.case} here to resume; name its folder")
        folder = earlier[-1]
    if options.case is None or (folder / layout.ABOUT).exists():
        return folder
    options.output = folder
    return None


def _resumed_case(options: argparse.Namespace, folder: Path) -> Case:
    run = layout.open_run(folder)
    saved = run.case
    if options.set and options.case is None:
        raise CaseError("--set would change the case; start a new run, or leave it out")
    if options.to_steady and not run.about.get("to_steady"):
        raise CaseError(f"{folder} was not run --to-steady; start a new run, or leave that out")
    case = overridden(saved, options) if options.case is None else chosen_case(options)
    if changed := differences(saved, case.replace(end_time=saved.end_time)):
        raise CaseError(
            f"{folder} holds another case, which differs in {', '.join(changed[:3])}; with "
            "--resume only --end-time may change"
        )
    return case


def _snapshot_times(options: argparse.Namespace, case: Case) -> list[float]:
    if options.snapshots is not None and not 1 <= options.snapshots < 100_000:
        raise CaseError("--snapshots must be a whole number from 1 to 99,999")
    even: Any = np.linspace(0, case.end_time, options.snapshots + 1) if options.snapshots else []
    return checked_times([*even, *options.snapshot_times], 0, case.end_time)


def _new_folder(options: argparse.Namespace) -> Path:
    if (folder := options.output) is not None:
        if options.resume is not None:  # what a start that was killed at once has left
            with layout.claimed(folder, None):
                remove_drafts(folder)
        return folder
    for number in itertools.count(1):
        folder = Path(f"{Path(options.case).stem}-run-{number:03d}")
        with contextlib.suppress(FileExistsError):
            folder.mkdir()
            break
    return folder


def _latest(folder: Path) -> Snapshot:
    path = layout.open_run(folder)._latest()
    assert path is not None
    return Snapshot(*read_flow(path, _MOST_CELLS_SHOWN if ranks.are_launched() else math.inf))


def _report(sim: Simulation, folder: Path, field: str, seconds: float, drift: float) -> None:
    snapshot = _latest(folder)
    save_picture(snapshot, folder / f"{field}.png", field)
    cells = " x ".join(map(str, sim.case.grid.cells))
    lines = [f"{cells} cells to t = {sim.time:.6g} in {sim.steps} steps and {seconds:.1f} s"]
    if (run := layout.open_run(folder)).about.get("to_steady"):
        verdict = "steady" if sim._solver.is_steady else "NOT steady"
        lines = [f"{cells} cells, {verdict} after {sim.steps} steps and {seconds:.1f} s"]
    elif sim.time < sim.case.end_time:
        lines.append(f"steady, with a residual of {sim.residual:.2g}")
    if sim.case._is_closed:
        lines.append(f"the mass of gas has drifted by {100 * drift:.2g}%")
    if snapshot.case.grid == sim.case.grid:  # and not thinned
        lines += _side_lines(snapshot)
    summary = "\n".join([*lines, *_body_lines(snapshot), *map(str, run.findings), ""])
    write_text(folder / "summary.txt", summary)
    print(f"{summary}Results are in {folder}; the picture is {folder / field}.png")


def _side_lines(snapshot: Snapshot) -> Iterator[str]:
    boundaries = snapshot.case.boundaries
    for name in boundaries:
        kinds = Reservoir | VelocityInlet | PressureOutlet
        if any(isinstance(each, kinds) for each in boundaries._on(name).values()):
            flow = snapshot.sides[name].mass_flow
            yield f"{name}: mass flow {abs(flow):.5g} {'out' if flow > 0 else 'in'}"


def _body_lines(snapshot: Snapshot) -> Iterator[str]:
    for index, body in enumerate(snapshot.bodies[:_MOST_BODIES_LISTED]):
        noise, found = 1e-9 * np.abs(body.force).max(), body_summary(snapshot, index)
        force = ", ".join(f"{part if abs(part) > noise else 0:.5g}" for part in body.force)
        yield f"{snapshot.case._label(index)}: force ({force})"
        if "drag_coefficient" in found:
            drag, lift = (round(found[f"{way}_coefficient"], 4) + 0 for way in ("drag", "lift"))
            yield f"  drag coefficient {drag:.4f}, lift coefficient {lift:.4f}"
            yield f"  {body.coefficients().basis.partition(';')[0]}"
        if "shock_angle_deg" in found:
            angle, exact = found["shock_angle_deg"], found["exact_shock_angle_deg"]
            yield f"  shock angle {angle:.3f} deg (exact {exact:.3f} deg)"
            ratio, exact = found["pressure_ratio"], found["exact_pressure_ratio"]
            yield f"  wall pressure {ratio:.4f} times the stream's (exact {exact:.4f})"
