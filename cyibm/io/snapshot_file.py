"""Snapshots as NetCDF-4: fields that xarray opens as they are, and all that a restart needs.

The root holds the fields. The group `restart` holds the case, the solver's own state, and the
bodies' and probes' histories, under the names in snapshot_schema.py.
"""

import contextlib
import dataclasses
import io
import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from cyibm.analysis.fields import FIELDS, Flow
from cyibm.analysis.flow_snapshot import flow_of
from cyibm.case.case import Case
from cyibm.case.grid import Grid
from cyibm.errors import CaseError, DamagedFileError
from cyibm.geometry.text import about
from cyibm.io import snapshot_schema as schema
from cyibm.io.atomic import replacing
from cyibm.io.case_schema import type_name
from cyibm.io.shared_store import SharedStore, read_case_of, read_history_arrays
from cyibm.solver.checkpoint import Checkpoint
from cyibm.solver.measure.record import Record
from cyibm.solver.resume import checkpoint_of
from cyibm.solver.solver import Solver
from cyibm.version import __version__

FORMAT = 3
PLAIN_UNITS = str.maketrans({"³": "^3"})


def provenance(case: Case) -> dict[str, str]:
    """What produced a result."""
    return {
        "source": f"cyibm {__version__}",
        "precision": case.numerics.precision,
        "reconstruction": type_name(type(case.numerics.reconstruction)),
        "flux": case.numerics.flux,
    }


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

    def put(group: Any, name: str, values: np.ndarray, **options: Any) -> Any:
        variable = group.create_variable(name, axes, values.dtype, **options)
        for window, slab in partition.slabs(values):
            variable[window] = slab
        return variable

    with new_netcdf(path) as file:
        file.attrs.update(format_version=FORMAT, time=solver.time, steps=solver.steps)
        file.attrs.update(provenance(solver.case))
        file.dimensions = dict(zip(axes, grid.cells, strict=True))
        for axis, centres in zip(axes, grid.coordinates(), strict=True):
            file.create_variable(axis, (axis,), data=centres).attrs["units"] = "m"
        file.create_variable("time", (), data=solver.time).attrs["units"] = "s"
        for name in _names(grid):
            field = FIELDS[name]
            put(file, name, field.compute(flow), fillvalue=np.nan).attrs.update(
                units=field.unit.translate(PLAIN_UNITS), long_name=field.label, coordinates="time"
            )
        restart = file.create_group("restart")
        for index, values in enumerate(saved.state):
            put(restart, schema.state_name(index), values)
        common = (store.arrays_for if store else schema.case_and_history)(saved.record)
        for name, values in (common | schema.arrays_of(saved)).items():
            _store_array(restart, name, values)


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
            record = dataclasses.replace(record, case=case)
        return Flow(record.case, density, tuple(velocity), pressure), record


def read_saved_case(path: Path) -> Case:
    with _opened(path) as file:
        return read_case_of(file["restart"], path)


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


def _store_array(group: Any, name: str, values: np.ndarray) -> None:
    # To NetCDF a length of 0 means unlimited, and such a dimension is slow to share.
    dimensions = tuple(f"of_{length}" if length else f"none_of_{name}" for length in values.shape)
    for dimension, length in zip(dimensions, values.shape, strict=True):
        if dimension not in group.dimensions:
            group.dimensions[dimension] = length
    variable = group.create_variable(name, dimensions, values.dtype)
    if values.size:
        variable[...] = values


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


class _PatientFile(io.FileIO):
    """Keeps the error of a failed write for later, because HDF5 may crash if it sees one."""

    fault: OSError | None = None

    def write(self, data: Any) -> int:
        rest = memoryview(data).cast("B")
        size = len(rest)
        try:
            while len(rest) and self.fault is None:
                rest = rest[super().write(rest) :]
        except OSError as error:
            self.fault = error
        return size

    def truncate(self, size: int | None = None) -> int:
        try:
            return super().truncate(size)
        except OSError as error:
            self.fault = self.fault or error
            return 0


@contextlib.contextmanager
def new_netcdf(path: Path) -> Iterator[Any]:
    import h5netcdf

    with replacing(path) as draft, _PatientFile(draft, "w+") as stream:
        try:
            with h5netcdf.File(stream, "w") as file:
                yield file
        finally:
            if stream.fault:
                raise stream.fault
