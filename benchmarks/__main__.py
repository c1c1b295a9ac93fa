"""python -m benchmarks [NAME ...] prints each figure beside its target, and fails on a miss."""

import argparse
import sys

from benchmarks import memory, motion, speed, walls
from cyibm.kernels.dispatch import INSTRUCTION_SET

BENCHMARKS = {each.__name__.rpartition(".")[2]: each for each in (speed, memory, walls, motion)}

parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
parser.add_argument("names", nargs="*", metavar="NAME", help=f"of {', '.join(BENCHMARKS)}")
chosen = parser.parse_args().names or list(BENCHMARKS)
if unknown := set(chosen) - set(BENCHMARKS):
    parser.error(f"no benchmark named {', '.join(unknown)}; choose from {', '.join(BENCHMARKS)}")

print(f"instruction set: {INSTRUCTION_SET}")
misses = 0
for name in chosen:
    print(f"\n{name}: {BENCHMARKS[name].__doc__}", flush=True)
    for result in BENCHMARKS[name].results():
        target = f"at least {result.at_least}" if result.at_least else ""
        target += f"at most {result.at_most}" if result.at_most else ""
        verdict = "" if result.is_met else "  MISSED"
        print(f"  {result.what:66}{result.value:9.2f}  {target}{verdict}", flush=True)
        misses += not result.is_met
sys.exit(misses > 0)
