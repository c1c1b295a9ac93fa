"""python -m validation [STUDY ...] prints each study's figures, and draws in results/validation."""

import argparse
from pathlib import Path

import matplotlib

from validation import blunt_bodies, conduction, coupling, cylinder, moving, solids, wedge

STUDIES = {
    study.__name__.rpartition(".")[2]: study
    for study in (wedge, blunt_bodies, conduction, cylinder, solids, coupling, moving)
}

parser = argparse.ArgumentParser(prog="python -m validation", description=__doc__)
parser.add_argument("studies", nargs="*", metavar="STUDY", help=f"of {', '.join(STUDIES)}")
chosen = parser.parse_args().studies or list(STUDIES)
if unknown := set(chosen) - set(STUDIES):
    parser.error(f"no study named {', '.join(unknown)}; choose from {', '.join(STUDIES)}")

matplotlib.use("agg")
pictures = Path("results/validation")
pictures.mkdir(parents=True, exist_ok=True)
for name in chosen:
    print(f"\n{name}: {STUDIES[name].__doc__}", flush=True)
    for line in STUDIES[name].report(pictures):
        print(f"  {line}", flush=True)
