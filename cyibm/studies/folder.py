"""A run's folder: where things are in it, and opening it again."""

import contextlib
import json
import os
import warnings
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from pathlib import Path
from typing import Any

from cyibm.analysis.fields import field_named
from cyibm.case.case import Case
from cyibm.case.differences import differences
from cyibm.errors import CaseError, DamagedFileError
from cyibm.findings.finding import Finding
from cyibm.geometry.text import about, decoded, read_bytes
from cyibm.io import cf_netcdf, vtk
from cyibm.io.atomic import write_text
from cyibm.io.case_reader import parse_case, read_case
from cyibm.io.case_writer import case_text
from cyibm.io.snapshot_file import provenance, read_time
from cyibm.snapshot import Snapshot, read_snapshot

FORMAT = 2
CASE, ABOUT, CHECKPOINT, SNAPSHOTS = "case.toml", "run.json", "checkpoint.nc", "snapshots"
FINDINGS, _LOCK = "findings.json", ".lock"


class Run(Sequence[Snapshot]):
    """The snapshots in a run's folder, in order of time. Each is read when it is asked for.

    Attributes:
        folder: The folder's path.
        paths: The snapshots' files.
        about: A dict of what run.json holds.
    """

    def __init__(self, folder: Path) -> None:
        self.folder, self.about = folder, _read_about(folder / ABOUT)
        self._times = readable(sorted((folder / SNAPSHOTS).glob("[0-9]*.nc")))
        self.paths = list(self._times)

    @cached_property
    def case(self) -> Case:
        """The `Case` that was last given. Each snapshot's has the edits made on the way."""
        with about(self.folder / ABOUT):
            return parse_case(self.about["case"], None)

    @property
    def times(self) -> list[float]:
        """The time of each snapshot [s]."""
        return list(self._times.values())

    @property
    def findings(self) -> list[Finding]:
        """Those of `Simulation.check` when the run ended; empty if it has not."""
        path = self.folder / FINDINGS
        with about(path):
            try:
                rows = json.loads(decoded(read_bytes(path, 10))) if path.exists() else []
                return [Finding(**row) for row in rows]
            except (ValueError, TypeError, RecursionError):
                raise CaseError(f"is damaged; make them again: cyibm check {self.folder}") from None

    def _latest(self) -> Path | None:
        """The checkpoint, or the last snapshot if that is later."""
        times = self._times | readable(self.folder.glob(CHECKPOINT))
        return max(reversed(times), key=times.__getitem__, default=None)

    def at(self, time: float) -> Snapshot:
        """The snapshot nearest to a time; of several steady states, the last.

        Args:
            time: The time [s].
        """
        gaps = [abs(each - time) for each in reversed(self.times)]
        return self[-1 - gaps.index(min(gaps)) if gaps else 0]

    def export_vtk(
        self, folder: str | os.PathLike[str], fields: Sequence[str] = vtk.FIELDS
    ) -> None:
        """Write flow.pvd and bodies.pvd, the time series that ParaView opens.

        Args:
            folder: A new or empty folder.
            fields: The names of those to write beside the velocity. Default: density, pressure,
                temperature, mach, schlieren and vorticity.
        """
        for name in fields:
            field_named(name)
        require_empty(Path(folder))
        Path(folder).mkdir(parents=True, exist_ok=True)
        vtk.write_series(self, self._ticks(), Path(folder), fields)

    def export_netcdf(
        self, path: str | os.PathLike[str], fields: Sequence[str] = vtk.FIELDS
    ) -> None:
        """Write one NetCDF file that follows the CF conventions, for ParaView, Panoply and ncview.

        Args:
            path: A new file.
            fields: As for `export_vtk`, with the same default.
        """
        if Path(path).exists():
            raise CaseError(f"{path} exists already; name a new file")
        if not self.paths:
            raise CaseError(f"{self.folder} has no snapshot yet; resume the run")
        cf_netcdf.write_series(self, self._ticks(), Path(path), fields)

    def _ticks(self) -> list[float]:
        """The times of a series must rise. Steady states share theirs, and so are counted."""
        times = self.times
        return times if len(set(times)) == len(times) else list(map(float, range(len(times))))

    def to_xarray(self) -> Any:
        """The snapshots' fields as one lazy dataset along time. It needs xarray and dask."""
        try:
            import dask.array  # noqa: F401
            import xarray
        except ImportError as error:
            raise CaseError(f"to_xarray needs {error.name}; install xarray and dask") from None
        return xarray.open_mfdataset(
            self.paths,
            engine="h5netcdf",
            combine="nested",
            concat_dim="time",
            data_vars="all",
            decode_timedelta=False,
        )

    def __getitem__(self, index: Any) -> Any:
        if isinstance(index, slice):
            return [read_snapshot(path) for path in self.paths[index]]
        return read_snapshot(self.paths[index])

    def __len__(self) -> int:
        return len(self.paths)

    def __repr__(self) -> str:
        return f"<Run in {self.folder} with {len(self)} snapshots>"


def open_run(folder: str | os.PathLike[str]) -> Run:
    """A run's snapshots, as a sequence. No solver is built.

    Args:
        folder: One that `cyibm run` or `record_run` wrote.
    """
    if not Path(folder, ABOUT).is_file():
        raise CaseError(f"{folder} is not a run's folder: it has no {ABOUT}; check the path")
    return Run(Path(folder))


def readable(paths: Iterable[Path]) -> dict[Path, float]:
    """The times of those snapshot files that open."""
    times = {}
    for path in paths:
        try:
            times[path] = read_time(path)
        except DamagedFileError:
            warnings.warn(f"{path} is cut short or damaged, and is passed over", stacklevel=2)
    return times


@contextlib.contextmanager
def claimed(folder: Path, comm: Any) -> Iterator[None]:
    """Keep other runs out of a folder. The lock ends with the process, however that ends."""
    import filelock

    with contextlib.ExitStack() as stack:
        is_taken = False
        if comm is None or comm.Get_rank() == 0:
            try:
                folder.mkdir(parents=True, exist_ok=True)
                # On a file, because NFS shares no lock on a folder between its clients.
                stack.enter_context(filelock.FileLock(folder / _LOCK, blocking=False))
                stack.enter_context(_removing(folder / _LOCK))
            except OSError as error:  # some network drives have no locks
                is_taken = isinstance(error, filelock.Timeout)
        if is_taken if comm is None else comm.bcast(is_taken):
            raise CaseError(f"another run is writing to {folder}; wait, or name another folder")
        yield


@contextlib.contextmanager
def _removing(lock: Path) -> Iterator[None]:
    try:
        yield
    finally:
        with contextlib.suppress(OSError):  # on Windows it goes as it is released
            lock.unlink()


def require_empty(folder: Path) -> None:
    if folder.exists() and (not folder.is_dir() or set(folder.iterdir()) - {folder / _LOCK}):
        raise CaseError(f"{folder} holds something already; name a new or empty folder")


def describe(
    folder: Path, case: Case, times: Sequence[float], steady: float | None, to_steady: bool
) -> None:
    """Write run.json, which marks the folder as a run's and holds its case; then a case file."""
    text = case_text(case, stand_ins=True)
    facts = {"format": FORMAT, **provenance(case), "snapshot_times": list(times), "steady": steady}
    facts |= {"to_steady": True} if to_steady else {}
    folder.mkdir(parents=True, exist_ok=True)
    is_edited = _has_been_edited(folder)
    write_text(folder / ABOUT, json.dumps(facts | {"case": text}, indent=2) + "\n")
    if is_edited:
        _warn_if_unused(folder / CASE, case)
    else:
        write_text(folder / CASE, text)
    (folder / SNAPSHOTS).mkdir(exist_ok=True)


def _has_been_edited(folder: Path) -> bool:
    if not ((folder / CASE).exists() and (folder / ABOUT).exists()):
        return False
    written = _read_about(folder / ABOUT)["case"]
    return (folder / CASE).read_bytes().splitlines() != written.encode().splitlines()


def _warn_if_unused(path: Path, case: Case) -> None:
    with contextlib.suppress(CaseError):
        if not differences(read_case(path), case):
            return
    warnings.warn(
        f"{path} has been edited. It is kept, but the run goes on with its own case; to change "
        "that, give --end-time, or give resume_run the case",
        stacklevel=2,
    )


def _read_about(path: Path) -> dict[str, Any]:
    with about(path):
        text = decoded(read_bytes(path, 2000))
        try:
            facts = json.loads(text)
            if facts["format"] in range(1, FORMAT + 1):
                facts["snapshot_times"] = [float(time) for time in facts["snapshot_times"]]
                facts["steady"] = facts["steady"] and float(facts["steady"])
                return facts | {"case": facts["case"] + ""}
        except (ValueError, KeyError, TypeError, RecursionError) as error:
            place = f" at line {error.lineno}" if isinstance(error, json.JSONDecodeError) else ""
            raise CaseError(
                f"is damaged{place}; the snapshots still open with read_snapshot"
            ) from None
        raise CaseError(
            f"has format {facts['format']!r}, but this cyibm reads runs up to format {FORMAT}; "
            "upgrade cyibm, or correct the number"
        )
