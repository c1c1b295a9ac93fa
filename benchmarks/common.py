"""The field that the benchmarks solve, and how they time it."""

import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Any, NamedTuple

import numpy as np

import cyibm as ib

SHARE = 0.85  # of two separate runs' speed, that two threads or ranks must reach


class Result(NamedTuple):
    what: str
    value: float
    at_least: float | None = None
    at_most: float | None = None

    @property
    def is_met(self) -> bool:
        return (self.at_least or -np.inf) <= self.value <= (self.at_most or np.inf)


def wavy(*cells: int, **changes: Any) -> ib.Case:
    """A periodic unit box in which every variable varies everywhere."""

    def wave(position: tuple[np.ndarray, ...], phase: float) -> np.ndarray:
        return np.sin(2 * np.pi * sum((n + 2) * x for n, x in enumerate(position)) + phase)

    state = ib.State(
        lambda *x: 1 + 0.2 * wave(x, 0),
        lambda *x: tuple(0.5 + 0.2 * wave(x[::-1], axis) for axis in range(len(x))),
        lambda *x: 1 + 0.2 * wave(x, 2),
    )
    grid = ib.Grid(*[(0, 1)] * len(cells), cells=cells)
    return ib.Case(grid, state, ib.Periodic(), end_time=1).replace(**changes)


def side_by_side(*jobs: Callable[[], object]) -> None:
    """Do separate jobs at once. That shows what shared cores have to give at this moment."""
    with ThreadPoolExecutor(len(jobs)) as pool:
        list(pool.map(lambda job: job(), jobs))


def all_times(*jobs: Callable[[], object], rounds: int) -> np.ndarray:
    """[round, job], after one to warm up. They take turns, so that a noisy spell hits them all."""
    times = np.empty((rounds + 1, len(jobs)))
    for row in times:
        for index, job in enumerate(jobs):
            start = time.perf_counter()
            job()
            row[index] = time.perf_counter() - start
    return times[1:]


def best_times(*jobs: Callable[[], object], rounds: int = 12) -> list[float]:
    return all_times(*jobs, rounds=rounds).min(axis=0).tolist()


def mean_times(*jobs: Callable[[], object], rounds: int = 40) -> list[float]:
    """For moving bodies, whose walls are rebuilt in some steps only."""
    return all_times(*jobs, rounds=rounds).mean(axis=0).tolist()
