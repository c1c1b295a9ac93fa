"""Two MPI ranks against one on 128^3, and what the halo costs."""

import json
import shutil
import subprocess
import sys
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np

import cyibm as ib
from benchmarks.common import SHARE, Result, best_times, wavy


def results() -> Iterator[Result]:
    launcher = shutil.which("mpiexec", path=Path(sys.executable).parent) or "mpiexec"
    command = [launcher, "-n", "2", sys.executable, "-m", "benchmarks.ranks"]
    found = json.loads(subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout)
    for name, (one, both, two, exchange) in found.items():
        yield Result(f"{name}: two ranks against one", one / two)
        yield Result("  against two separate runs side by side", both / (2 * two), at_least=SHARE)
        yield Result("  exchanges, % of a step on two ranks", 100 * 3 * exchange / two)


def timings(case: ib.Case) -> list[float]:
    """Of a step: on one rank while the other sleeps, on each alone, shared. And of an exchange."""
    from mpi4py.MPI import COMM_WORLD as comm

    shared = ib.Simulation(case, 1, comm)
    alone = ib.Simulation(case, 1)

    def step_alone() -> None:
        if comm.rank == 0:
            alone.step()
        done = comm.Ibarrier()
        while not done.Test():
            time.sleep(0.001)

    def step_separately() -> None:
        alone.step()
        comm.Barrier()

    def exchange() -> None:
        shared._solver.context.partition.exchange(shared._solver.fluid.state)

    times = best_times(step_alone, step_separately, shared.step, exchange, rounds=8)
    return np.max(comm.allgather(times), axis=0).tolist()


if __name__ == "__main__":
    from mpi4py import MPI

    ball = ib.Body(ib.Sphere(0.125), (0.5, 0.5, 0.5))
    cases = {
        "periodic box": wavy(128, 128, 128),
        "closed box with a sphere": wavy(128, 128, 128, boundaries=ib.SlipWall(), bodies=[ball]),
    }
    found = {name: timings(case) for name, case in cases.items()}
    if MPI.COMM_WORLD.rank == 0:
        print(json.dumps(found))
