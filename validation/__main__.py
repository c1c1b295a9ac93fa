"""Runs experiments, prints their tables, and draws their pictures. Stop it and it resumes.

It exits with 1 if any figure is outside its bound.
"""

import argparse
import importlib
import sys
from pathlib import Path

import matplotlib

import cyibm as ib
from validation.bench import Bench, fingerprint

PAPER = ["wedge", "flying_wedge", "triple_point", "streamlines", "rotor", "particles"]
WALLS = ["walls", "conduction", "airfoil", "viscous_cylinder", "thin_layers", "solids", "coupling"]
OTHERS = ["corners", "fluxes", "sides", "grids", "mistakes", "trust", "survival", "scenes"]
OTHERS += ["holding", "features", "tunnels"]
EXPERIMENTS = [*PAPER, *WALLS, *OTHERS]

parser = argparse.ArgumentParser(prog="python -m validation", description=__doc__)
parser.add_argument("names", nargs="*", metavar="NAME", help=f"of {', '.join(EXPERIMENTS)}")
parser.add_argument("--full", action="store_true", help="the grids of docs/validation.md")
parser.add_argument("--output", type=Path, default="results/validation")
options = parser.parse_args()
if unknown := set(options.names) - set(EXPERIMENTS):
    parser.error(f"no experiment named {', '.join(unknown)}; choose from {', '.join(EXPERIMENTS)}")

matplotlib.use("agg")
size = "full" if options.full else "quick"
bench = Bench(options.output / f"{size}-{fingerprint()}", options.full)
bench.folder.mkdir(parents=True, exist_ok=True)
for name in options.names or EXPERIMENTS:
    experiment = importlib.import_module(f"validation.{name}")
    print(f"## {name}: {experiment.__doc__}", flush=True)
    try:
        for line in experiment.report(bench):
            print(line, flush=True)
    except (ib.SolverError, ib.CaseError) as error:
        bench.failures.append(f"{name} stopped: {error}")
print(f"The pictures are in {bench.folder}")
for failure in bench.failures:
    print(f"FAILED: {failure}")
sys.exit(bool(bench.failures))
