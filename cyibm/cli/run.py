"""`cyibm run`: solve a case, write its results, and say what came out."""

import argparse
import contextlib
import itertools
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from cyibm.analysis.fields import field_named
from cyibm.analysis.shocks import fit_shock
from cyibm.analysis.snapshot import Snapshot
from cyibm.cli.choosing import chosen_case
from cyibm.errors import CaseError, SolverError
from cyibm.io.case_writer import write_case
from cyibm.io.fields_file import write_fields
from cyibm.io.tables import write_tables
from cyibm.simulation import Simulation

_MOST_BODIES_LISTED = 8


def run(options: argparse.Namespace) -> None:
    field_named(options.field)
    sim = Simulation(chosen_case(options), options.threads)
    folder = _new_folder(Path(options.case).stem, options.output)
    write_case(sim.case, folder / "case.toml")
    start = time.perf_counter()
    try:
        sim.run(progress=not options.quiet)
    except (SolverError, KeyboardInterrupt):
        _report(sim, folder, options.field, time.perf_counter() - start)  # the last whole step
        raise
    _report(sim, folder, options.field, time.perf_counter() - start)


def _new_folder(name: str, asked: Path | None) -> Path:
    if asked is not None:
        if asked.exists() and (not asked.is_dir() or any(asked.iterdir())):
            raise CaseError(f"--output {asked} holds something already; name a new or empty folder")
        asked.mkdir(parents=True, exist_ok=True)
        return asked
    for number in itertools.count(1):
        folder = Path(f"{name}-run-{number:03d}")
        with contextlib.suppress(FileExistsError):
            folder.mkdir()
            break
    return folder


def _report(sim: Simulation, folder: Path, field: str, seconds: float) -> None:
    import matplotlib

    matplotlib.use("agg")
    from cyibm.plotting.field import plot_field

    snapshot = sim.snapshot()
    write_fields(snapshot, folder / "fields.nc")
    write_tables(snapshot, folder)
    plot_field(snapshot, field).savefig(folder / f"{field}.png", dpi=200, bbox_inches="tight")
    cells = " x ".join(map(str, sim.case.grid.cells))
    lines = [f"{cells} cells to t = {sim.time:.6g} in {sim.steps} steps and {seconds:.1f} s"]
    lines += _body_lines(snapshot)
    summary = "\n".join(lines) + "\n"
    (folder / "summary.txt").write_text(summary, encoding="utf-8")
    print(f"{summary}Results are in {folder}; the picture is {folder / field}.png")


def _body_lines(snapshot: Snapshot) -> Iterator[str]:
    for index, body in enumerate(snapshot.bodies[:_MOST_BODIES_LISTED]):
        noise = 1e-9 * np.abs(body.force).max()
        force = ", ".join(f"{part if abs(part) > noise else 0:.5g}" for part in body.force)
        yield f"{snapshot.case._label(index)}: force ({force})"
        # Each of these applies only to some cases, and refuses the rest.
        with contextlib.suppress(CaseError):
            drag, lift = (round(value, 4) + 0 for value in body.coefficients()[:2])
            yield f"  drag coefficient {drag:.4f}, lift coefficient {lift:.4f}"
        with contextlib.suppress(CaseError):
            fit = fit_shock(snapshot, index)
            yield f"  shock angle {fit.angle_deg:.3f} deg (exact {fit.exact_angle_deg:.3f} deg)"
            yield (
                f"  wall pressure {fit.pressure_ratio:.4f} times the stream's "
                f"(exact {fit.exact_pressure_ratio:.4f})"
            )
