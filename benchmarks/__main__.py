"""python -m benchmarks [NAME ...] prints each figure beside its target, and fails on a miss."""

import argparse
import importlib
import sys

from cyibm.kernels.flow.dispatch import INSTRUCTION_SET

SOLVER = ["speed", "accuracy", "threads", "memory", "walls", "motion", "grids", "steady", "ranks"]
BENCHMARKS = [*SOLVER, "folders", "dashboard", "endurance"]

parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
parser.add_argument("names", nargs="*", metavar="NAME", help=f"of {', '.join(BENCHMARKS)}")
chosen = parser.parse_args().names or list(BENCHMARKS)
if unknown := set(chosen) - set(BENCHMARKS):
    parser.error(f"no benchmark named {', '.join(unknown)}; choose from {', '.join(BENCHMARKS)}")

print(f"instruction set: {INSTRUCTION_SET}")
misses = 0
for name in chosen:
    benchmark = importlib.import_module(f"benchmarks.{name}")
    print(f"\n{name}: {benchmark.__doc__}", flush=True)
    for result in benchmark.results():
        bounds = {"at least": result.at_least, "at most": result.at_most}
        target = ", ".join(f"{words} {bound}" for words, bound in bounds.items() if bound)
        verdict = "" if result.is_met else "  MISSED"
        print(f"  {result.what:66}{result.value:9.2f}  {target}{verdict}", flush=True)
        misses += not result.is_met
sys.exit(misses > 0)
