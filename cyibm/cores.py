"""How much of the machine this process may use."""

import contextlib
import math
import os
import socket
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

_CGROUPS, _MEMBERSHIP = Path("/sys/fs/cgroup"), Path("/proc/self/cgroup")


def usable_cores() -> int:
    """The default number of threads.

    It is OMP_NUM_THREADS if that is set, and otherwise the count of cores that this process's
    affinity and its container's quota allow.
    """
    return threads_from_environment() or _allowed_cores()


def cores_each(comm: Any) -> int:
    """For each MPI rank, as many as leave no core of the job with two threads."""
    own = _affinity()
    sharers = sum(bool(own & theirs) for theirs in on_this_node(comm, own))
    quota = min(_quotas(), default=math.inf) / len(on_this_node(comm, None))
    return max(int(min(usable_cores(), len(own) / sharers, quota)), 1)


def on_this_node(comm: Any, value: Any) -> list[Any]:
    """The values of those ranks that share this one's machine. All ranks call it."""
    here = socket.gethostname()
    everyone = [(here, value)] if comm is None else comm.allgather((here, value))
    return [theirs for host, theirs in everyone if host == here]


def _allowed_cores() -> int:
    import loky

    return max(int(min([loky.cpu_count(), *_quotas()])), 1)


def _affinity() -> set[int]:
    return os.sched_getaffinity(0) if sys.platform == "linux" else set(range(_allowed_cores()))


def _quotas() -> list[float]:
    """In cores. loky reads only the topmost cgroup's, which is not a batch job's or a service's."""
    limits = [*_limits("", "cpu.max"), *_limits("cpu", "cpu.cfs_quota_us", "cpu.cfs_period_us")]
    return [quota / period for quota, period in limits]


def threads_from_environment() -> int | None:
    asked = os.environ.get("OMP_NUM_THREADS", "").partition(",")[0].strip()
    return (int(asked) or None) if asked.isdecimal() else None


def usable_memory() -> int:
    """In bytes."""
    import psutil

    limits = [*_limits("", "memory.max"), *_limits("memory", "memory.limit_in_bytes")]
    return min([psutil.virtual_memory().total, *(limit for (limit,) in limits)])


def _limits(controller: str, *files: str) -> Iterator[list[int]]:
    """The numbers in these files, for this process's cgroup and each above it that sets them.

    The controller is "" for version 2 of cgroups.
    """
    lines = _MEMBERSHIP.read_text().splitlines() if _MEMBERSHIP.exists() else []
    for _, controllers, place in (line.split(":", 2) for line in lines):
        if controller in controllers.split(","):
            group = Path(place.lstrip("/"))
            for folder in (_CGROUPS / controller / each for each in (group, *group.parents)):
                with contextlib.suppress(OSError):
                    words = " ".join((folder / name).read_text() for name in files).split()
                    if words and all(map(str.isdecimal, words)):  # not "max" or -1
                        yield list(map(int, words))
