"""From a `Case` to Python that builds an equal one."""

import dataclasses
import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from cyibm.case.case import Case
from cyibm.case.grid import Grid
from cyibm.checks import Checked
from cyibm.errors import CaseError

_WIDTH = 96

_SCRIPT = """import cyibm as ib

case = {case}

sim = ib.Simulation(case)
sim.run()
sim.plot("schlieren").savefig("schlieren.png", dpi=200)
"""


def case_script(case: Case) -> str:
    """The text of a Python script that builds a case, runs it and saves a picture.

    Args:
        case: The `Case`. It must hold no Python functions.
    """
    return _SCRIPT.format(case=_source(case, "case", ""))


def _source(value: Any, path: str, indent: str) -> str:
    inner = indent + "    "
    if isinstance(value, Grid) and value.stretching:
        arguments = value._arguments
        resized = f".replace(cells={arguments.pop('cells')})" if "cells" in arguments else ""
        items = [f"{key}={_source(each, path, inner)}" for key, each in arguments.items()]
        return _wrapped("ib.Grid.stretched(", items, ")", indent) + resized
    if isinstance(value, Checked):
        items = [
            f"{key}={_source(each, f'{path}.{key}', inner)}" for key, each in _arguments(value)
        ]
        return _wrapped(f"ib.{type(value).__name__}(", items, ")", indent)
    if isinstance(value, Mapping):
        items = [f"{key!r}: {_source(each, f'{path}.{key}', inner)}" for key, each in value.items()]
        return _wrapped("{", items, "}", indent)
    if isinstance(value, tuple | list | np.ndarray):
        values = value.tolist() if isinstance(value, np.ndarray) else value
        return _wrapped("[", [_source(each, path, inner) for each in values], "]", indent)
    if callable(value):
        raise CaseError(f"{path} is a Python function, which cannot be written out; use numbers")
    return f'float("{value}")' if isinstance(value, float) and math.isinf(value) else repr(value)


def _arguments(thing: Any) -> list[tuple[str, Any]]:
    """A description's arguments, without those that equal their defaults."""
    changed = []
    for field in dataclasses.fields(thing):
        value = getattr(thing, field.name)
        default = field.default_factory() if callable(field.default_factory) else field.default
        if isinstance(value, np.ndarray) or value != default:
            changed.append((field.name, value))
    return changed


def _wrapped(opening: str, items: list[str], closing: str, indent: str) -> str:
    line = opening + ", ".join(items) + closing
    if "\n" not in line and len(indent) + len(line) + 12 <= _WIDTH:
        return line
    return "".join([opening, *(f"\n{indent}    {item}," for item in items), f"\n{indent}{closing}"])
