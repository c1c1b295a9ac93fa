"""Snapshots as NetCDF-4: fields that xarray opens as they are, and all that a restart needs.

The root holds the fields. The group `restart` holds the case, the solver's own state, and the
bodies' and probes' histories, under the names in snapshot_schema.py.
"""

import contextlib
import dataclasses
import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from cyibm.analysis.fields import FIELDS, Flow, field_named
from cyibm.analysis.flow_snapshot import flow_of
from cyibm.case.case import Case
from cyibm.case.grid import Grid
from cyibm.errors import CaseError, DamagedFileError
from cyibm.geometry.text import about
from cyibm.io import snapshot_schema as schema
from cyibm.io.case_schema import type_name
from cyibm.io.netcdf import Group, new_netcdf
from cyibm.io.shared_store import SharedStore, read_case_of, read_history_arrays
from cyibm.solver.checkpoint import Checkpoint
from cyibm.solver.measure.record import Record
from cyibm.solver.resume import checkpoint_of
from cyibm.solver.solver import Solver
from cyibm.version import __version__

FORMAT = 3


def provenance(case: Case) -> dict[str, str]:
    """What produced a result."""
    return {
        "source": f"cyibm {__version__}",
        "precision": case.numerics.precision,
        "reconstruction": type_name(type(case.numerics.reconstruction)),
        "flux": case.numerics.flux,
    }


def field_attributes(name: str) -> dict[str, Any]:
    field = field_named(name)
    return {"units": field.unit.replace("³", "^3"), "long_name": field.label, "_FillValue": np.nan}


def write_snapshot(solver: Solver, path: Path, store: SharedStore | None = None) -> None:
    """Every rank calls it, and rank 0 writes their slabs one at a time.

    Without a `store` the file stands alone.
    """
    partition, grid, saved = solver.context.partition, solver.case.grid, checkpoint_of(solver)
    axes, flow = tuple("xyz"[: grid.ndim]), flow_of(solver)
    if partition.rank:
        for values in (*(FIELDS[name].compute(flow) for name in _names(grid)), *saved.state):
            list(partition.slabs(values))
        return

    def put(group: Group, name: str, values: np.ndarray, **attributes: Any) -> None:
        variable = group.variable(name, axes, values.dtype, **attributes)
        for window, slab in partition.slabs(values):
            variable[window] = slab

    with new_netcdf(path) as file:
        file.describe(format_version=FORMAT, time=solver.time, steps=solver.steps)
        file.describe(**provenance(solver.case))
        for axis, centres in zip(axes, grid.coordinates(), strict=True):
            file.coordinate(axis, centres, units="m")
        file.array("time", np.array(solver.time), units="s")
        for name in _names(grid):
            put(
                file, name, FIELDS[name].compute(flow), coordinates="time", **field_attributes(name)
            )
        restart = file.subgroup("restart")
        for index, values in enumerate(saved.state):
            put(restart, schema.state_name(index), values)
        common = (store.arrays_for if store else schema.case_and_history)(saved.record)
        for name, values in (common | schema.arrays_of(saved)).items():
            restart.array(name, values)


@contextlib.contextmanager
def opened_checkpoint(path: Path) -> Iterator[Checkpoint]:
    """Its state stays in the file, and can be read while the block lasts."""
    with _opened(path) as file:
        saved = schema.read_checkpoint(file["restart"], _record_in(file, path))
        if any(part.shape != saved.record.case.grid.cells for part in saved.state):
            raise KeyError("state")
        yield saved


def read_flow(path: Path, most_cells: float = math.inf) -> tuple[Flow, Record]:
    """A grid of more than `most_cells` is thinned to every n-th cell, and loses its probes."""
    with _opened(path) as file:
        record = _record_in(file, path)
        grid = record.case.grid
        resolved = sum(count > 1 for count in grid.cells)
        skip = max(math.ceil((math.prod(grid.cells) / most_cells) ** (1 / resolved)), 1)
        window = tuple(slice(0, count, skip) for count in grid.cells)
        density, *velocity, pressure = (file[name][window] for name in _names(grid)[:-1])
        if skip > 1:
            case = record.case.replace(grid=_thinned(grid, skip, density.shape), probes=())
            record = dataclasses.replace(record, case=case, mass_fluxes={})
        return Flow(record.case, density, tuple(velocity), pressure), record


def read_saved_case(path: Path) -> Case:
    with _opened(path) as file:
        return read_case_of(file["restart"], path)


def read_serials(path: Path) -> tuple[int, ...]:
    with _opened(path) as file:
        return tuple(file["restart"]["record.serials"][...].tolist())


def read_time(path: Path) -> float:
    with _opened(path) as file:
        return float(file["time"][()])


def _record_in(file: Any, path: Path) -> Record:
    group = file["restart"]
    return schema.read_record(group, read_case_of(group, path), read_history_arrays(group, path))


def _names(grid: Grid) -> list[str]:
    return ["density", *(f"velocity_{x}" for x in "xyz"[: grid.ndim]), "pressure", "temperature"]


def _thinned(grid: Grid, skip: int, cells: tuple[int, ...]) -> Grid:
    if grid.stretching or grid.axisymmetric:  # its nodes are then within a thinned cell of these
        return grid.replace(cells=cells)
    ranges = {}
    for axis, (low, _), spacing, count in zip(
        "xyz", grid.ranges, grid.spacing, cells, strict=False
    ):
        low -= (skip - 1) / 2 * spacing
        ranges[axis] = low, low + count * skip * spacing
    return grid.replace(cells=cells, **ranges)


@contextlib.contextmanager
def _opened(path: Path) -> Iterator[Any]:
    with about(path):
        if not path.is_file():
            raise CaseError("no such file; check the path")
        try:
            with _for_reading(path) as file:
                version = np.ravel(file.attrs["format_version"])[0]
                if version not in range(1, FORMAT + 1):
                    raise CaseError(
                        f"has format version {version}, but this cyibm reads snapshots up to "
                        f"version {FORMAT}; upgrade cyibm"
                    )
                yield file
        except (OSError, KeyError, RuntimeError, UnicodeError):
            raise DamagedFileError(
                "is cut short, damaged, or not a cyibm snapshot; use an earlier snapshot, or copy "
                "this one again"
            ) from None


def _for_reading(path: Path) -> Any:
    import h5py

    try:
        return h5py.File(path, "r", locking=False)  # some network drives have no locks
    except OSError:
        return h5py.File(path, "r")  # HDF5 insists on them if xarray has the file open
