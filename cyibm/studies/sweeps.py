"""One case for each combination of some parameters, and a table of what came out."""

import contextlib
import functools
import itertools
import json
import math
import os
import queue
import uuid
from collections.abc import Callable, Generator, Iterable, Iterator, Mapping
from concurrent.futures import BrokenExecutor, Executor, Future, ThreadPoolExecutor, as_completed
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from cyibm.analysis.summary import body_summary
from cyibm.case.case import Case
from cyibm.checks import Flag, Threads, checked
from cyibm.cores import usable_cores
from cyibm.errors import CaseError
from cyibm.io.case_schema import FUNCTION
from cyibm.io.case_writer import case_text
from cyibm.progress import task_counter
from cyibm.simulation import Simulation
from cyibm.solver.steady.search import TOLERANCE
from cyibm.studies.sweep_folder import Row, SweepFolder, store, stored

if TYPE_CHECKING:
    from pandas import DataFrame

Measure = Callable[[Simulation], Mapping[str, Any]]

MOST_POINTS = 1_000_000
_OWN_COLUMNS = ("findings", "error")
_THREAD_LIMITS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")


def sweep(
    make_case: Callable[..., Case],
    parameters: Mapping[str, Iterable[Any]],
    measure: Measure | None = None,
    *,
    folder: str | os.PathLike[str] | None = None,
    executor: Executor | None = None,
    workers: int | None = None,
    threads: int = 1,
    steady: float | None = None,
    progress: bool | None = None,
    to_steady: bool = False,
) -> "DataFrame":
    """Run a case for every combination of some parameters, and return a pandas table.

    Its columns are the parameters, what `measure` returns, "findings", which lists the kinds that
    `Simulation.check` found, and "error", which is empty unless that case failed. A measured
    value whose name is taken gets a column such as "measured_error".

    Args:
        make_case: A function that takes the parameters by name, and returns a `Case`.
        parameters: A dict from their names to lists of values.
        measure: A function from a finished `Simulation` to a dict of numbers. Default: the first
            body's loads and shock.
        folder: Keeps finished rows, so that a later call runs only those that are not known to be
            the same. Default: none.
        executor: A `concurrent.futures` executor, such as Dask's. Default: local processes.
        workers: How many cases run at once. Default: enough to fill the cores.
        threads: For each case. Default 1.
        steady, progress: As for `Simulation.run`, with the same defaults.
        to_steady: Use `run_to_steady`, with `steady` as its tolerance. Default False.

    Example:
        >>> table = ib.sweep(ib.gallery.piston, {"mach": [0.5, 1]})
        >>> table["force_x"].round(2).tolist()
        [-0.09, -0.25]
    """
    import pandas

    threads = checked(threads, Threads, "threads")
    workers = max(usable_cores() // threads, 1) if workers is None else workers
    points = _points(parameters)
    recipe = measure, steady, checked(to_steady, Flag, "to_steady")
    kept = None if folder is None else SweepFolder(Path(folder), recipe)
    rows: dict[int, Row] = {}
    pool = _local_processes(checked(workers, Threads, "workers"), threads)
    with pool if executor is None else contextlib.nullcontext(executor) as runner:
        tasks: dict[int, Callable[[], Row]] = {}
        paths: dict[int, Path | None] = {}
        for index, point in enumerate(points):
            source: Case | Callable[[], Case] = functools.partial(make_case, **point)
            try:
                if kept:
                    case = make_case(**point)
                    paths[index] = kept.path_for(case, point)
                    if (row := stored(paths[index])) is not None:
                        rows[index] = row
                        continue
                    if executor and _is_plain(case):  # a distant worker may lack the case's files
                        source = case
                tasks[index] = functools.partial(
                    _solve, source, measure, threads, steady, to_steady, list(parameters)
                )
            except Exception as error:
                rows[index] = _failure(error)
        results = _results(runner, tasks, retry=executor is not None)
        with contextlib.closing(results), task_counter(len(tasks), progress) as show:
            for done, (index, row) in enumerate(results, 1):
                show(done, str)
                rows[index] = row
                store(paths.get(index), row)
    table = pandas.DataFrame([point | rows[n] | point for n, point in enumerate(points)])
    for last in _OWN_COLUMNS:
        if last in table:
            table[last] = table.pop(last).fillna("")
    if kept:
        kept.write_table(table)
    return table


def _points(parameters: Mapping[str, Iterable[Any]]) -> list[Row]:
    if not isinstance(parameters, Mapping) or not parameters:
        raise CaseError('parameters must be a dict of lists, such as {"mach": [2, 3]}')
    lists = []
    for name, values in parameters.items():
        is_list = isinstance(values, Iterable) and not isinstance(values, str)
        lists.append(
            list(map(_plain, itertools.islice(values, MOST_POINTS + 1))) if is_list else []
        )
        if not lists[-1] or name in _OWN_COLUMNS:
            raise CaseError(
                f"parameters[{name!r}] must be a list of values, and not named error or findings"
            )
    if math.prod(map(len, lists)) > MOST_POINTS:
        raise CaseError(f"the parameters make over {MOST_POINTS:,} cases; give fewer values")
    return [dict(zip(parameters, values, strict=True)) for values in itertools.product(*lists)]


def _results(
    runner: Executor, tasks: Mapping[int, Callable[[], Row]], retry: bool
) -> Generator[tuple[int, Row], None, None]:
    """Each task's row as it comes.

    A worker that dies loses all the cases that it holds. With `retry` those are run again, one at
    a time, so that only the case that kills it fails.
    """
    pending: dict[Future[Row], int] = {}
    lost = []
    try:
        for index, task in tasks.items():
            try:
                pending[runner.submit(functools.partial(_afresh, task, uuid.uuid4().hex))] = index
            except Exception as error:
                yield index, _failure(error)
        for job in as_completed(pending):
            fault = job.exception()
            if fault and retry:
                lost.append(pending[job])
            else:
                yield pending[job], _failure(fault) if fault else job.result()
    finally:
        for job in pending:
            job.cancel()
    for index in lost:
        yield from _results(runner, {index: tasks[index]}, retry=False)


def _afresh(task: Callable[[], Row], _attempt: str) -> Row:
    """Dask answers a call that it has seen before from memory, with its failure too."""
    return task()


def _is_plain(case: Case) -> bool:
    """Whether it holds no Python functions, so that any executor can send it."""
    return FUNCTION not in case_text(case, stand_ins=True)


def _solve(
    source: Case | Callable[[], Case],
    measure: Measure | None,
    threads: int,
    steady: float | None,
    to_steady: bool,
    parameters: list[str],
) -> Row:
    try:
        sim = Simulation(source if isinstance(source, Case) else source(), threads)
        if to_steady:
            sim.run_to_steady(steady or TOLERANCE, progress=False)
        else:
            sim.run(progress=False, steady=steady)
        kinds = " ".join(finding.kind for finding in sim.check())
        figures = (measure or _usual_figures)(sim)
        if not isinstance(figures, Mapping):
            raise CaseError('measure must return a dict, such as {"drag": sim.bodies[0].force[0]}')
        taken = {*_OWN_COLUMNS, *(parameters if measure else ())}
        figures = {f"measured_{n}" if n in taken else n: each for n, each in figures.items()}
        # Through JSON, so that a row is the same whether it is new or read back.
        return json.loads(json.dumps({"findings": kinds, **figures, "error": ""}, default=_listed))
    except Exception as error:
        return _failure(error)


def _usual_figures(sim: Simulation) -> Row:
    figures = {"time": sim.time, "steps": sim.steps}
    return figures | (body_summary(sim.snapshot(), 0) if sim.case.bodies else {})


def _failure(error: BaseException) -> Row:
    words = "its process died" if isinstance(error, BrokenExecutor) else error
    return {"error": " ".join(f"{type(error).__name__}: {words}".split())}


def _plain(value: Any) -> Any:
    return value.item() if isinstance(value, np.generic) else value


def _listed(value: Any) -> Any:
    if not isinstance(value, np.ndarray | np.generic):
        raise CaseError(f"measure must give numbers, arrays or text, not a {type(value).__name__}")
    return value.tolist()


class _Isolated(ThreadPoolExecutor):
    """Each worker is a process of its own, so one that dies takes only its own case with it."""

    def __init__(self, workers: int, threads: int) -> None:
        super().__init__(workers)
        self._environment = dict.fromkeys(_THREAD_LIMITS, str(threads))
        self._idle: queue.SimpleQueue[Any] = queue.SimpleQueue()
        self.processes: list[Any] = []

    def submit(self, function: Any, /, *arguments: Any, **options: Any) -> Future[Any]:
        return super().submit(self._in_a_process, function, *arguments, **options)

    def _in_a_process(self, *call: Any) -> Any:
        import loky  # unlike multiprocessing, it takes functions defined in a notebook

        try:
            process = self._idle.get_nowait()
        except queue.Empty:
            process = loky.ProcessPoolExecutor(1, env=self._environment)
            self.processes.append(process)
        result = process.submit(*call).result()
        self._idle.put(process)
        return result


@contextlib.contextmanager
def _local_processes(workers: int, threads: int) -> Iterator[Executor]:
    with _Isolated(workers, threads) as pool:
        try:
            yield pool
        finally:
            for process in pool.processes:
                process.shutdown(kill_workers=True)
