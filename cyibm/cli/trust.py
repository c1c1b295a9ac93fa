"""The commands that say how far a result can be trusted."""

import argparse
import warnings
from pathlib import Path

from cyibm.analysis.summary import body_summary
from cyibm.cli.choosing import chosen_case
from cyibm.errors import CaseError, ResolutionWarning, SetupWarning, SolverError, unknown
from cyibm.simulation import Simulation
from cyibm.studies import convergence
from cyibm.studies.folder import open_run


def check(options: argparse.Namespace) -> None:
    """Say what cannot be trusted in a case, a run's folder or a snapshot."""
    path = Path(options.case)
    with warnings.catch_warnings():
        for category in (SetupWarning, ResolutionWarning):  # they are among the findings
            warnings.simplefilter("ignore", category)
        if path.is_dir():
            run = open_run(path)
            saved = run._latest()
            sim = Simulation.load(saved) if saved else Simulation(run.case)
        else:
            sim = (
                Simulation.load(path) if path.suffix == ".nc" else Simulation(chosen_case(options))
            )
    found = sim.check()
    print("\n".join(map(str, found)) or "No findings" + " before the first step" * (not sim.steps))
    if found:
        raise SolverError(f"{len(found)} finding{'s' * (len(found) > 1)}")


def grid_study(options: argparse.Namespace) -> None:
    """Run a case on three grids, and give a result with its error bar."""
    case = chosen_case(options)
    if not case.bodies:
        raise CaseError(
            "this command measures a body's loads; for others, use grid_study in Python"
        )

    def measure(sim: Simulation) -> float:
        figures = body_summary(sim.snapshot(), 0)
        name = options.measure or (
            "drag_coefficient" if "drag_coefficient" in figures else "force_x"
        )
        if name not in figures:
            raise unknown("--measure", name, figures)
        return figures[name]

    settings = {"to_steady": options.to_steady, "threads": options.threads}
    print(
        convergence.grid_study(
            case, measure, options.ratio, progress=False if options.quiet else None, **settings
        )
    )
