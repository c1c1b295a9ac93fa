"""Noticing `mpiexec`, and ending all its ranks with one message. Without it MPI is not imported."""

import functools
import os
import time
from collections.abc import Callable
from typing import Any

from cyibm.cores import cores_each
from cyibm.errors import CaseError

_SIZES = ("PMI_SIZE", "OMPI_COMM_WORLD_SIZE")
_RANKS = ("PMI_RANK", "OMPI_COMM_WORLD_RANK", "PMIX_RANK", "SLURM_PROCID")
_PATIENCE = 5  # seconds for the other ranks to meet the same fault

_ending: list[Any] = []  # a communicator of its own, once MPI has started


def are_launched() -> bool:
    # Slurm's tasks are ranks only if it has started MPI for them.
    sizes = [*_SIZES, *["SLURM_STEP_NUM_TASKS"] * ("PMIX_RANK" in os.environ)]
    return any(os.environ.get(name, "1") != "1" for name in sizes)


def is_first() -> bool:
    return not are_launched() or all(os.environ.get(name, "0") == "0" for name in _RANKS)


@functools.cache
def world() -> Any:
    """The communicator of the ranks; None if there is only this process."""
    if not are_launched():
        return None
    try:
        from mpi4py import MPI
    except (ImportError, RuntimeError):
        raise CaseError("runs across ranks need mpi4py; install cyibm with its mpi extra") from None
    if MPI.COMM_WORLD.Get_size() == 1:
        raise CaseError("this mpiexec and mpi4py's MPI library differ; use the library's mpiexec")
    _ending.append(MPI.COMM_WORLD.Dup())
    return MPI.COMM_WORLD


def threads_each() -> int | None:
    return None if world() is None else cores_each(world())


def end_together(code: int, report: Callable[[], None]) -> None:
    """The lowest rank that has failed reports. If some have not, it brings them down too."""
    if not _ending:
        if is_first():
            report()
        return
    comm = _ending[0]
    rank, size = comm.Get_rank(), comm.Get_size()
    notes = [comm.isend(None, other) for other in range(size) if other != rank]
    failed, deadline = {rank}, time.monotonic() + _PATIENCE
    while len(failed) < size and time.monotonic() < deadline:
        for other in set(range(size)) - failed:
            if comm.iprobe(other):
                comm.recv(source=other)
                failed.add(other)
        time.sleep(0.01)
    if rank == min(failed):
        report()
    if len(failed) == size:
        for note in notes:
            note.wait()
        return
    time.sleep(0.2 if rank == min(failed) else 2 * _PATIENCE)
    os.dup2(os.open(os.devnull, os.O_WRONLY), 2)  # MPI would add a message of its own
    comm.Abort(code)
