"""Runs experiments, prints their tables, and draws their pictures. Stop it and it resumes."""

import argparse
import importlib
from pathlib import Path

import matplotlib

from validation.bench import Bench

PAPER = ["wedge", "flying_wedge", "triple_point", "streamlines", "rotor", "particles"]
OTHERS = ["walls", "conduction", "airfoil", "viscous_cylinder", "solids", "coupling", "fluxes"]
EXPERIMENTS = [*PAPER, *OTHERS, "survival", "scenes"]

parser = argparse.ArgumentParser(prog="python -m validation", description=__doc__)
parser.add_argument("names", nargs="*", metavar="NAME", help=f"of {', '.join(EXPERIMENTS)}")
parser.add_argument("--full", action="store_true", help="the grids of docs/validation.md")
parser.add_argument("--output", type=Path, default="results/validation", help="delete it to redo")
options = parser.parse_args()
if unknown := set(options.names) - set(EXPERIMENTS):
    parser.error(f"no experiment named {', '.join(unknown)}; choose from {', '.join(EXPERIMENTS)}")

matplotlib.use("agg")
bench = Bench(options.output / ("full" if options.full else "quick"), options.full)
bench.folder.mkdir(parents=True, exist_ok=True)
for name in options.names or EXPERIMENTS:
    experiment = importlib.import_module(f"validation.{name}")
    print(f"## {name}: {experiment.__doc__}", flush=True)
    for line in experiment.report(bench):
        print(line, flush=True)
print(f"The pictures are in {bench.folder}")
