"""The case that the command line asks for, with its overrides."""

import argparse
import inspect
import re
from pathlib import Path

from cyibm import gallery
from cyibm.case.case import Case
from cyibm.case.grid import Grid
from cyibm.errors import CaseError, unknown
from cyibm.io.case_reader import read_case


def chosen_case(options: argparse.Namespace) -> Case:
    case = _named(options.case, options.set)
    if options.cells:
        case = case.replace(grid=case.grid.replace(cells=_cells(options.cells, case.grid)))
    if options.end_time is not None:
        case = case.replace(end_time=options.end_time)
    numerics = {name: getattr(options, name) for name in ("cfl", "precision")}
    changes = {name: value for name, value in numerics.items() if value is not None}
    return case.replace(numerics=case.numerics.replace(**changes))


def _named(name: str, settings: list[str]) -> Case:
    path, key = Path(name), name.replace("-", "_")
    if key in gallery.__all__ and not path.is_file():
        return _from_gallery(key, settings)
    if not path.suffix and Path(f"{name}.toml").is_file():
        path = Path(f"{name}.toml")
    if not path.exists() and not path.suffix and len(path.parts) == 1:
        raise unknown("case file or gallery name", name, gallery.__all__)
    if settings:
        raise CaseError("--set is for gallery cases; edit the case file instead")
    return read_case(path)


def _from_gallery(name: str, settings: list[str]) -> Case:
    function = getattr(gallery, name)
    parameters = inspect.signature(function).parameters
    arguments = {}
    for setting in settings:
        key, _, value = setting.partition("=")
        if key == "cells":
            raise CaseError("give the cells with --cells, as in --cells 300x150")
        if key not in parameters:
            raise unknown(f"parameter of {name}:", key, parameters)
        try:
            arguments[key] = parameters[key].annotation(value)
        except ValueError:
            example = f"{key}={parameters[key].default}"
            raise CaseError(f"--set {setting}: write a value such as {example}") from None
    return function(**arguments)


def _cells(words: list[str], grid: Grid) -> tuple[int, ...]:
    text = "x".join(words)
    if not re.fullmatch(r"[0-9]{1,12}([x,][0-9]{1,12})*", text):
        raise CaseError(f"--cells must be whole numbers such as 300x150, not {text!r}")
    cells = tuple(map(int, re.split("[x,]", text)))
    if len(cells) > 1:
        return cells
    factor = cells[0] / next(count for count in grid.cells if count > 1)
    return tuple(max(round(count * factor), 1) if count > 1 else 1 for count in grid.cells)
