"""Running into a folder, in such a way that the run can be killed and resumed."""

import contextlib
import dataclasses
import json
import math
import os
import signal
import time
import warnings
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Annotated, Any

from annotated_types import Ge

from cyibm.case.case import Case
from cyibm.case.differences import differences
from cyibm.checks import Expect, Flag, Positive, checked
from cyibm.errors import CaseError, SolverError
from cyibm.interrupts import held_signals
from cyibm.io.atomic import remove_drafts, write_text
from cyibm.io.shared_store import FOLDER as SHARED
from cyibm.io.shared_store import SharedStore
from cyibm.io.snapshot_file import read_saved_case, read_serials
from cyibm.progress import progress_bar
from cyibm.simulation import Callback, GivenCase, Simulation, asks_to_stop
from cyibm.solver.measure.history_size import require_room_for_history
from cyibm.solver.steady.search import TOLERANCE, require_unchanging
from cyibm.studies import folder as layout
from cyibm.studies.folder import open_run
from cyibm.studies.merging import merged_case
from cyibm.studies.run_tables import RunTables

# Launchers pass SIGUSR1 on and then wait, where SIGKILL may follow SIGTERM within a second.
_STOP_NAMES = ("SIGINT", "SIGTERM", "SIGHUP", "SIGUSR1")
_STOP_SIGNALS = [each for each in signal.Signals if each.name in _STOP_NAMES]
_Times = Annotated[tuple[Annotated[float, Ge(0)], ...], Expect("a list of times, none below zero")]


def record_run(
    sim: Simulation,
    folder: str | os.PathLike[str],
    snapshot_times: Iterable[float] = (),
    *,
    steady: float | None = None,
    checkpoint_seconds: float = 300,
    callback: Callback | None = None,
    progress: bool | None = None,
    to_steady: bool = False,
) -> None:
    """Run to the case's end, and write snapshots and tables to a folder.

    Args:
        sim: The `Simulation`.
        folder: A new or empty folder.
        snapshot_times: When to write a snapshot [s], beside the one at the end. Default: none.
        checkpoint_seconds: The wall time between checkpoints [s]. One is also written when a signal
            or a blow-up stops the run. Default 300.
        steady, callback, progress: As for `Simulation.run`, with the same defaults.
        to_steady: Use `run_to_steady`, with `steady` as its tolerance, and keep only the end.
            Default False.

    Example:
        >>> ib.record_run(ib.Simulation(ib.gallery.shock_tube()), "tube", snapshot_times=[0.1])
        >>> ib.open_run("tube").times
        [0.1, 0.2]
    """
    times = checked_times(snapshot_times, sim.time, sim.case.end_time)
    steady = None if steady is None else checked(steady, Positive, "steady")
    if checked(to_steady, Flag, "to_steady"):
        require_unchanging(sim.case)
        if times:
            raise CaseError("the way to a steady state keeps no time; ask for no snapshot times")
    elif callback is None and steady is None:
        require_room_for_history(sim._solver, sim.case.end_time)
    recording = _Recording(sim, Path(folder), checkpoint_seconds)
    with layout.claimed(Path(folder), sim._solver.context.partition.comm):
        layout.require_empty(Path(folder))
        recording.describe(sim.case, times, steady, to_steady)
        recording.finish(callback, progress)


def resume_run(
    folder: str | os.PathLike[str],
    case: Case | None = None,
    *,
    threads: int | None = None,
    comm: Any = None,
    checkpoint_seconds: float = 300,
    callback: Callback | None = None,
    progress: bool | None = None,
    snapshot_times: Iterable[float] = (),
    steady: float | None = None,
) -> Simulation:
    """Go on from a folder's latest state, with its edits, to the same bits as an unbroken run.

    Args:
        folder: One that `cyibm run` or `record_run` wrote.
        case: Give it if it holds Python functions, or to run to a later `end_time`. Whatever else
            differs from the folder's case changes as in `Simulation.load`. Default: that case.
        threads, comm: As for `Simulation`, with the same defaults.
        checkpoint_seconds, callback, progress: As for `record_run`, with the same defaults.
        snapshot_times: More of them [s]; those that have passed are left out. Default: none.
        steady: A new tolerance. Default: the run's.
    """
    with layout.claimed(open_run(folder).folder, comm):
        run = open_run(folder)
        given = checked(case or run.case, GivenCase, "case")
        if saved := run._latest():
            case = merged_case(read_saved_case(saved), run.case, given)
            sim = Simulation.load(saved, case, threads, comm)
        else:
            sim = Simulation(given, threads, comm)
        to_steady = bool(run.about.get("to_steady"))
        if sim.case.end_time < sim.time and not to_steady:
            raise CaseError(f"end_time must not be before {sim.time:g}, which the run has reached")
        more = [t for t in checked_times(snapshot_times, 0, sim.case.end_time) if t > sim.time]
        steady = run.about["steady"] if steady is None else checked(steady, Positive, "steady")
        recording = _Recording(sim, run.folder, checkpoint_seconds, saved)
        if saved and recording.has_changed_since(saved):  # or a kill would lose that change
            recording.checkpoint()
        recording.describe(given, sorted({*run.about["snapshot_times"], *more}), steady, to_steady)
        recording.finish(callback, progress)
    return sim


def checked_times(times: Iterable[float], start: float, end: float) -> list[float]:
    times = sorted(set(checked(list(times), _Times, "snapshot_times")))
    times = sorted({end if math.isclose(time, end, rel_tol=1e-9) else time for time in times})
    if times and not start <= times[0] <= times[-1] <= end:
        raise CaseError(f"snapshot times must lie between {start:g} and the end_time, {end:g}")
    return times


class _Recording:
    def __init__(
        self, sim: Simulation, folder: Path, checkpoint_seconds: float, saved: Path | None = None
    ) -> None:
        self._sim, self._folder, self._partition = sim, folder, sim._solver.context.partition
        self._interval = checked(checkpoint_seconds, Positive, "checkpoint_seconds")
        self._saved_at = time.monotonic()
        self._has_unsaved_flow = False  # on the way to a steady state, which the time cannot tell
        self._tables = RunTables(folder, read_serials(saved) if saved else ())

    def checkpoint(self) -> None:
        self._sim.save(self._folder / layout.CHECKPOINT)
        if self._partition.rank == 0:
            self._tables.renumber(self._sim._solver.record())

    def has_changed_since(self, saved: Path) -> bool:
        return bool(set(differences(read_saved_case(saved), self._sim.case)) - {"end_time"})

    def describe(
        self, case: Case, times: list[float], steady: float | None, to_steady: bool
    ) -> None:
        self._times, self._steady, self._to_steady = times, steady, to_steady
        self._anyone(False)  # all have looked at the folder before it changes
        if self._partition.rank == 0:
            for part in ("", layout.SNAPSHOTS, f"{layout.SNAPSHOTS}/{SHARED}"):
                remove_drafts(self._folder / part)
            layout.describe(self._folder, case, times, steady, to_steady)
        self._anyone(False)

    def finish(self, callback: Callback | None, progress: bool | None) -> None:
        sim, end = self._sim, self._sim.case.end_time
        store = SharedStore(snapshots := self._folder / layout.SNAPSHOTS)
        stems = [path.stem for path in snapshots.glob("*.nc")]
        number = max(map(int, filter(str.isdecimal, stems)), default=-1) + 1  # past damaged ones
        last = max(open_run(self._folder).times, default=-math.inf)
        self._callback, self._is_called_off = callback, False
        progress = sim._for_first_rank(progress)
        targets = [t for t in sorted({*self._times, end}) if last < t <= end]
        with (
            held_signals(*_STOP_SIGNALS) as self._signals,
            self._keeping_rows(),
            progress_bar(sim, end, False if self._to_steady else progress) as self._show,
        ):
            try:
                if self._to_steady:
                    targets = []
                    if self._settle(progress, has_snapshot=last == sim.time):
                        sim._save(snapshots / f"{number:05d}.nc", store)
                        last = sim.time
                for target in targets:
                    if not self._is_over():
                        sim.run(target, False, callback=self._after_step, steady=self._steady)
                    if sim.time > last and (sim.time >= target or self._is_over()):
                        sim._save(snapshots / f"{number:05d}.nc", store)
                        number, last = number + 1, sim.time
                    if self._is_over() or self._anyone(bool(self._signals)):
                        break
            except (SolverError, CaseError):
                self._close(last)
                raise
            self._close(last)

    @contextlib.contextmanager
    def _keeping_rows(self) -> Iterator[None]:
        self._sim._before_forgetting = None if self._partition.rank else self._tables.keep
        try:
            yield
        finally:
            self._sim._before_forgetting = None

    def _settle(self, progress: bool | None, has_snapshot: bool) -> bool:
        """Returns whether there is a new snapshot to write. A signal leaves a checkpoint."""
        sim, tolerance = self._sim, self._steady or TOLERANCE
        if sim._solver.is_steady:
            return not has_snapshot or self._anyone((self._folder / layout.CHECKPOINT).exists())
        self._has_unsaved_flow = True
        sim.run_to_steady(tolerance, progress=progress, callback=self._after_step)
        self._has_unsaved_flow = self._anyone(bool(self._signals))
        return not self._has_unsaved_flow

    def _is_over(self) -> bool:
        return self._is_called_off or self._sim.residual < (self._steady or 0)

    def _anyone(self, flag: bool) -> bool:
        return any(self._partition.allgather(flag))

    def _after_step(self, sim: Simulation) -> bool:
        self._show()
        stop = asks_to_stop(self._callback and self._callback(sim))
        votes = stop, time.monotonic() - self._saved_at > self._interval, bool(self._signals)
        self._is_called_off, is_due, is_signalled = map(
            any, zip(*self._partition.allgather(votes), strict=True)
        )
        if is_due:
            try:
                self.checkpoint()
            except PermissionError as error:  # on Windows, while another program reads the last one
                warnings.warn(f"a checkpoint is skipped: {error.strerror}", stacklevel=1)
            self._saved_at = time.monotonic()
        return self._is_called_off or is_signalled

    def _close(self, last_snapshot: float) -> None:
        sim, checkpoint, is_first = (
            self._sim,
            self._folder / layout.CHECKPOINT,
            not self._partition.rank,
        )
        # With no step since the last snapshot, a checkpoint still holds any change of the case.
        is_ahead = (
            self._has_unsaved_flow
            or sim.time > last_snapshot
            or self._anyone(
                checkpoint.exists() and self.has_changed_since(open_run(self._folder).paths[-1])
            )
        )
        if is_ahead:
            sim.save(checkpoint)
        if is_first:
            self._tables.write(sim._solver.record())
            if not is_ahead:
                with contextlib.suppress(FileNotFoundError, PermissionError):
                    checkpoint.unlink()
        found = [dataclasses.asdict(each) for each in sim.check()]
        if is_first:
            write_text(self._folder / layout.FINDINGS, json.dumps(found, indent=2) + "\n")
        self._signals[:] = max(self._partition.allgather(self._signals))  # all ranks end alike
