"""Loads, surface values and probe readings as CSV. Bodies and probes go by their index."""

from pathlib import Path
from typing import Any

import numpy as np

from cyibm.analysis.bodies import body_views
from cyibm.analysis.probes import probe_views
from cyibm.io.atomic import replacing
from cyibm.solver.measure.record import Record

Columns = dict[str, Any]


def write_tables(record: Record, folder: Path) -> None:
    bodies, probes = body_views(lambda: record), probe_views(lambda: record)
    for name, tables in {
        "loads": [_loads(body, index) for index, body in enumerate(bodies)],
        "surface": [_surface(body, index) for index, body in enumerate(bodies)],
        "probes": [_probe(probe, index) for index, probe in enumerate(probes)],
    }.items():
        if tables:
            _write(folder / f"{name}.csv", tables)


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


def _write(path: Path, tables: list[Columns]) -> None:
    with replacing(path) as draft, draft.open("w", encoding="utf-8") as file:
        for number, table in enumerate(tables):
            columns = _split_vectors(table)
            if number == 0:
                print(*columns, sep=",", file=file)
            rows = np.column_stack(np.broadcast_arrays(*columns.values()))
            np.savetxt(file, rows, fmt="%.15g", delimiter=",")


def _split_vectors(table: Columns) -> Columns:
    columns: Columns = {}
    for name, values in table.items():
        if np.ndim(values) == 2:
            columns |= {f"{name}_{axis}": part for axis, part in zip("xyz", values.T, strict=False)}
        else:
            columns[name] = values
    return columns
