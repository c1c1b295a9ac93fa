"""From a TOML file to a `Case`. Tables are the classes, and keys their arguments."""

import dataclasses
import os
import re
import tomllib
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any

from cyibm.case.body import Body
from cyibm.case.boundaries import SIDES, Dirichlet, Patch, Wall
from cyibm.case.case import Case
from cyibm.case.differences import lost_function
from cyibm.case.gas import Gas
from cyibm.case.grid import Grid
from cyibm.case.numerics import Numerics
from cyibm.case.probes import LineProbe, Probe
from cyibm.case.regions import HeatSource, Region
from cyibm.case.state import State
from cyibm.case.values import Table
from cyibm.checks import Positive, checked
from cyibm.errors import CaseError, unknown
from cyibm.geometry.assembly import MOST_DEPTH, Part
from cyibm.geometry.reading import read_shape
from cyibm.geometry.shape import Shape
from cyibm.geometry.text import about, decoded, read_bytes
from cyibm.io import case_schema as schema

MOST_MEGABYTES = 500

_CHOICES = {
    "wall": schema.WALLS,
    "condition": schema.BOUNDARIES,
    "motion": schema.MOTIONS,
    "reconstruction": schema.RECONSTRUCTIONS,
}
_LISTS = {
    "bodies": Body,
    "regions": Region,
    "probes": Probe,
    "parts": Part,
    "heat_sources": HeatSource,
}
_STRETCHING_KEYS = ("core", "spacing", "growth")
_STATE_KEYS = ("density", "temperature", "pressure", "velocity", "mach", "direction")


def read_case(path: str | os.PathLike[str], changes: Mapping[str, Any] | None = None) -> Case:
    """The `Case` in a TOML file. Paths within it are relative to the file.

    Args:
        path: The file.
        changes: Values that replace the file's, as in {"initial.mach": 3, "bodies.0.angle_deg": 5}.
            Default: none.
    """
    path = Path(path)
    with about(path):
        return parse_case(decoded(read_bytes(path, MOST_MEGABYTES)), path.parent, changes)


def parse_case(text: str, folder: Path | None, changes: Mapping[str, Any] | None = None) -> Case:
    """With no `folder`, the text may name no files."""
    table = _parsed(text)
    for key, value in (changes or {}).items():
        _change(table, key, value)
    return _Reader(folder).case(table)


def _change(table: Any, key: str, value: Any) -> None:
    *parents, last = re.findall(r"[^.\[\]]+", key) or [key]
    try:
        for name in parents:
            table = table[int(name)] if isinstance(table, list) else table.setdefault(name, {})
        table[int(last) if isinstance(table, list) else last] = value
    except (AttributeError, IndexError, TypeError, ValueError):
        raise CaseError(
            f"there is no place {key!r} to change; write one such as initial.mach or "
            "bodies.0.angle_deg"
        ) from None


def _parsed(text: str) -> dict[str, Any]:
    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        found = re.search(r"at line (\d+)", str(error))
        line = text.split("\n")[int(found[1]) - 1].partition("#")[0] if found else ""
        if not line.isascii():
            remedy = "retype that line with plain quotes, spaces and minus signs"
        elif "\\" in line:
            remedy = "write paths with / or in 'single quotes'"
        else:
            remedy = 'write key = value, with "quotes" round text and a point for decimals'
        raise CaseError(f"not valid TOML: {error}; {remedy}") from None


class _Reader:
    def __init__(self, folder: Path | None) -> None:
        self._folder = folder
        self._known: dict[str, Any] = {}  # what states may refer to

    def case(self, table: dict[str, Any]) -> Case:
        version = table.pop("format", 1)
        if type(version) is not int or not 1 <= version <= schema.FORMAT:
            raise CaseError(
                f"format = {version!r}, but this cyibm reads case formats up to {schema.FORMAT}; "
                "upgrade cyibm, or correct the number"
            )
        _require_keys(table, Case, "", also=["format"])
        for key in ("grid", "gas", "initial"):
            if key in table:
                self._known[key] = self._value(Case, key, table.pop(key), key)
        rest = {key: self._value(Case, key, value, key) for key, value in table.items()}
        return Case(**self._known, **rest)

    def _value(self, owner: type, key: str, value: Any, path: str) -> Any:
        """What the key `key` of an `owner` table stands for."""
        if value == schema.FUNCTION and key != "name":
            return lost_function
        match key:
            case "grid":
                return _grid(value)
            case "gas" | "numerics":
                return self._built(Gas if key == "gas" else Numerics, value, path)
            case "initial" | "state":
                return self._state(value, path)
            case "boundaries":
                return self._boundaries(value, path)
            case _ if key in _LISTS:
                return self._list(key, value, path)
            case "shape":
                return self._shape(value, path)
            case "temperature" if issubclass(owner, Wall):
                if type(value) in (int, float) or (isinstance(value, dict) and "times" in value):
                    return self._built(Dirichlet, {"value": value}, path)
                return self._chosen(schema.TEMPERATURES, value, path)
            case "viscosity" if owner is Gas and isinstance(value, str | dict):
                return self._chosen(schema.VISCOSITIES, value, path)
            case _ if key in _CHOICES:
                return self._chosen(_CHOICES[key], value, path)
            case _ if isinstance(value, dict) and value.keys() & {"type", "times", "values"}:
                return self._chosen(schema.FUNCTIONS_OF_TIME, {"type": "table"} | value, path)
        return value

    def _built(self, cls: type, table: Any, path: str) -> Any:
        _require_keys(table, cls, path)
        arguments = {key: self._value(cls, key, table[key], f"{path}.{key}") for key in table}
        with about(path):
            return cls(**arguments)

    def _chosen(self, classes: tuple[type, ...], value: Any, path: str) -> Any:
        """A table with a `type`, or just the type's name."""
        names = {schema.type_name(cls): cls for cls in classes}
        table = dict(value) if isinstance(value, dict) else {"type": value}
        if "type" not in table:
            raise CaseError(f"{path}.type is missing; choose from {', '.join(names)}")
        given = table.pop("type")
        for cls in classes:
            if re.sub("[-_ ]", "", str(given)).lower() == cls.__name__.lower():
                return self._built(cls, table, path)
        raise unknown(f"type for {path}:", given, names)

    def _list(self, key: str, tables: Any, path: str) -> list[Any]:
        if not isinstance(tables, list):
            raise CaseError(f"{path} must be a list of tables; head each with [[{path}]]")
        items = []
        for index, table in enumerate(tables):
            is_line = (
                key == "probes" and isinstance(table, dict) and table.keys() & {"start", "end"}
            )
            items.append(
                self._built(LineProbe if is_line else _LISTS[key], table, f"{path}[{index}]")
            )
        return items

    def _boundaries(self, value: Any, path: str) -> Any:
        if not isinstance(value, dict) or "type" in value:
            return self._chosen(schema.BOUNDARIES, value, path)
        _refuse_unknown(value, SIDES, path)
        return {side: self._side(value[side], f"{path}.{side}") for side in value}

    def _side(self, value: Any, path: str) -> Any:
        if not isinstance(value, list) or not value:
            return self._chosen(schema.BOUNDARIES, value, path)
        patches = [self._built(Patch, each, f"{path}[{n}]") for n, each in enumerate(value) if n]
        return [self._chosen(schema.BOUNDARIES, value[0], f"{path}[0]"), *patches]

    def _shape(self, value: Any, path: str) -> Shape:
        if path.count(".shape") > MOST_DEPTH + 2:  # with an Outside and the innermost shape
            raise CaseError(
                f"{path.partition('.')[0]}.shape is nested over {MOST_DEPTH} deep; list its parts "
                "side by side"
            )
        if not isinstance(value, dict) or "type" in value or not value.keys() & {"file", "size"}:
            return self._chosen(schema.SHAPES, value, path)
        _refuse_unknown(value, ("file", "size", "centre", "nose"), path)
        if self._folder is None or not isinstance(value.get("file"), str):
            raise CaseError(f'{path}.file must be a path in quotes, such as "wing.dat"')
        name = value["file"].replace("\\", "/")
        with about(path):
            options = {key: value[key] for key in value if key != "file"}
            return read_shape(self._folder / name, **options)

    def _state(self, table: Any, path: str) -> State:
        if table == "initial" and "initial" in self._known:
            return self._known["initial"]
        _refuse_unknown(table, [*_STATE_KEYS, "shock_mach"], path)
        if schema.FUNCTION in table.values():
            return self._built(State, table, path)
        table = {key: self._value(State, key, table[key], f"{path}.{key}") for key in table}
        with about(path):
            if "shock_mach" in table and "initial" in self._known:
                if table.keys() - {"shock_mach", "direction"}:
                    raise CaseError("shock_mach sets the whole state; give only direction with it")
                shock = table["shock_mach"], table.get("direction")
                return self._known["initial"].behind_shock(*shock)
            return _plain_state(table, self._known["grid"].ndim)


def _grid(table: Any) -> Grid:
    _refuse_unknown(table, (*"xyz", "cells", "axisymmetric", *_STRETCHING_KEYS), "grid")
    is_stretched = bool(table.keys() & _STRETCHING_KEYS)
    for key in ("x", "y", *_STRETCHING_KEYS[: 2 * is_stretched]):
        if key not in table:
            raise CaseError(f"grid.{key} is missing; add it")
    with about("grid"):
        if not is_stretched:
            return Grid(**table)
        grid = Grid.stretched(**{key: table[key] for key in table if key != "cells"})
        return grid.replace(cells=table.get("cells", grid.cells))


def _plain_state(table: dict[str, Any], ndim: int) -> State:
    for keys in (("pressure",), ("density", "temperature"), ("velocity", "mach")):
        if len(table.keys() & keys) != 1:
            raise CaseError(f"give {' or '.join(keys)}{', and only one' * (len(keys) > 1)}")
    if "shock_mach" in table or ("direction" in table and "mach" not in table):
        raise CaseError("direction goes with mach, and shock_mach with states other than initial")
    for key in table.keys() & {"density", "temperature", "pressure"}:
        if "mach" in table or not isinstance(table[key], Table):
            checked(table[key], Positive, key)
    velocity = table.get("velocity", (0,) * ndim)
    if "temperature" in table:
        state = State.from_temperature(table["temperature"], velocity, table["pressure"])
    else:
        state = State(table["density"], velocity, table["pressure"])
    if "mach" in table:
        return state._at_mach(table["mach"], table.get("direction", (1, 0, 0)[:ndim]))
    return state


def _refuse_unknown(table: Any, keys: Collection[str], path: str) -> None:
    if not isinstance(table, dict):
        raise CaseError(f"{path} must be a table with keys such as {', '.join(keys)}")
    for key in table:
        if key not in keys:
            if not keys:
                raise CaseError(f"{path} takes no key but type; remove {key!r}")
            raise unknown(f"key in {path}:" if path else "key", key, keys)


def _require_keys(table: Any, cls: Any, path: str, also: Collection[str] = ()) -> None:
    fields = dataclasses.fields(cls) if dataclasses.is_dataclass(cls) else ()
    _refuse_unknown(table, [*(field.name for field in fields), *also], path)
    for field in fields:
        needed = field.default is field.default_factory is dataclasses.MISSING
        if needed and field.name not in table:
            raise CaseError(f"{path}{'.' * bool(path)}{field.name} is missing; add it")
