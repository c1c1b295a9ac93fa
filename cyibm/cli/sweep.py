"""`cyibm sweep`: one case for each combination of some values."""

import argparse
import contextlib
import functools
import math
from collections.abc import Iterator
from concurrent.futures import Executor
from pathlib import Path
from typing import Any

from cyibm.case.case import Case
from cyibm.cli.choosing import chosen_case, require_parameters, typed
from cyibm.errors import CaseError, SolverError
from cyibm.studies import sweeps
from cyibm.studies.sweep_folder import TABLE

_MOST_VALUES = 10_000


def sweep(options: argparse.Namespace) -> None:
    """Run a case over ranges of parameters, and write one table."""
    parameters = dict(map(_values, options.vary))
    chosen_case(options)
    require_parameters(options.case, parameters)
    folder = options.output or Path(f"{Path(options.case).stem}-sweep")
    with _executor(options.scheduler) as executor:
        table = sweeps.sweep(
            functools.partial(_varied, options),
            parameters,
            folder=folder,
            executor=executor,
            workers=options.workers,
            threads=options.threads,
            steady=options.steady,
            to_steady=options.to_steady,
            progress=False if options.quiet else None,
        )
    failed = table["error"].astype(bool)
    shown = table if failed.any() else table.drop(columns="error")
    print(shown.to_string(index=False, float_format="{:.5g}".format))
    print(f"The table is {folder / TABLE}")
    if failed.any():
        raise SolverError(f"{failed.sum()} of {len(table)} cases failed; see the error column")


def _varied(options: argparse.Namespace, /, **values: Any) -> Case:
    return chosen_case(options, values)


def _values(setting: str) -> tuple[str, list[Any]]:
    name, _, text = setting.partition("=")
    if text and ":" not in text:
        return name, [typed(word) for word in text.split(",")]
    try:
        first, last, step = map(typed, text.split(":"))
        count = math.floor((last - first) / step + 1e-9) + 1
        if 0 < count <= _MOST_VALUES:
            return name, [round(first + n * step, 12) for n in range(count)]
    except (ValueError, TypeError, ArithmeticError):
        pass
    raise CaseError(f"--vary {setting}: write mach=2,3,4 or mach=2:4:0.5, with up to 10,000 values")


@contextlib.contextmanager
def _executor(address: str | None) -> Iterator[Executor | None]:
    if address is None:
        yield None
        return
    try:
        from distributed import Client
    except ImportError:
        raise CaseError("--scheduler needs Dask; install cyibm with its dask extra") from None
    with Client(address) as client:
        yield client.get_executor()
