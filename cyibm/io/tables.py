"""Loads, surface values and probe readings as CSV. Bodies and probes go by their index."""

from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from cyibm.analysis.bodies import body_views
from cyibm.analysis.probes import probe_views
from cyibm.errors import CaseError
from cyibm.io.atomic import replacing
from cyibm.solver.measure.record import Record

Columns = dict[str, Any]

NAMES, FIGURES = ("loads", "surface", "probes"), "%.15g"


def write_tables(record: Record, folder: Path, overwrite: bool) -> None:
    files = {folder / f"{name}.csv": each for name, each in tables_of(record, NAMES).items()}
    if not overwrite and (taken := next(filter(Path.exists, files), None)):
        raise CaseError(f"{taken} exists already; name another folder, or give overwrite=True")
    for path, tables in files.items():
        write_table(path, tables, {})


def write_table(path: Path, tables: list[Columns], earlier: Mapping[int, list[str]]) -> None:
    """`earlier` has the lines that go before those of a body or a probe, by its index."""
    with replacing(path) as draft, draft.open("w", encoding="utf-8") as file:
        file.write(header(tables[0]))
        for index, table in enumerate(tables):
            file.writelines(earlier.get(index, ()))
            file.writelines(lines(table))


def tables_of(record: Record, names: Iterable[str]) -> dict[str, list[Columns]]:
    """For each file that has any, the columns of each body or probe."""
    bodies, probes = body_views(lambda: record), probe_views(lambda: record)
    kinds: dict[str, Any]
    kinds = {"loads": (_loads, bodies), "surface": (_surface, bodies), "probes": (_probe, probes)}
    return {
        name: [_split_vectors(columns(owner, index)) for index, owner in enumerate(owners)]
        for name, (columns, owners) in kinds.items()
        if name in names and len(owners)
    }


def header(table: Columns) -> str:
    return ",".join(table) + "\n"


def lines(table: Columns) -> Iterator[str]:
    form = ",".join([FIGURES] * len(table)) + "\n"
    return (form % tuple(row) for row in np.column_stack(np.broadcast_arrays(*table.values())))


def _loads(body: Any, index: int) -> Columns:
    history = body.history
    names = ["force", "viscous_force", "torque", "viscous_torque", "heat_rate"]
    names += ["position", "velocity", "angle_deg", "angular_velocity"]
    return {"body": index, "time": history.time} | {name: getattr(history, name) for name in names}


def _surface(body: Any, index: int) -> Columns:
    surface = body.surface
    place = {"body": index, "point": surface.points, "normal": surface.normals}
    names = ("pressure", "temperature", "shear", "heat_flux")
    return place | {"area": surface.areas} | {name: getattr(surface, name) for name in names}


def _probe(probe: Any, index: int) -> Columns:
    points = np.atleast_2d(probe.position)
    names = ["density", *(f"velocity_{axis}" for axis in "xyz"[: points.shape[1]]), "pressure"]
    return {
        "probe": index,
        "time": np.repeat(probe.time, len(points)),
        "point": np.tile(points, (len(probe.time), 1)),
    } | {name: probe.history(name).ravel() for name in [*names, "temperature"]}


def _split_vectors(table: Columns) -> Columns:
    columns: Columns = {}
    for name, values in table.items():
        if np.ndim(values) == 2:
            columns |= {f"{name}_{axis}": part for axis, part in zip("xyz", values.T, strict=False)}
        else:
            columns[name] = values
    return columns
