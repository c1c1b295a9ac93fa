"""The scene, its undo list, and the simulation that follows it."""

import collections
import contextlib
import dataclasses
import math
import os
import time
import warnings
from collections.abc import Callable, Iterator
from typing import Any

from cyibm.widgets.model import conditions
from cyibm.widgets.model.worker import Worker

import cyibm as ib

_FRAME_INTERVAL = 1 / 21  # seconds
_KEEP_INTERVAL = 0.15  # between the frames kept for the time slider
_KEPT_BYTES = 100e6
_MOST_STEPS_REMEMBERED = 10_000
_MOST_UNDOS = 100


class Tunnel:
    """`case` is the scene as it starts. Edits reach the running flow where they can.

    It calls `on_frame` with each snapshot to show, and `on_change` when anything else changes.
    """

    recent: collections.deque[ib.Snapshot]

    def __init__(self, case: ib.Case, threads: int | None = None) -> None:
        # One core is left for the browser and for Python's own work.
        self._threads = threads or min(max((os.cpu_count() or 1) - 1, 1), 8)
        self.on_frame: Callable[[ib.Snapshot], None] = lambda _: None
        self.on_change: Callable[[], None] = lambda: None
        self.wants_frame: Callable[[], bool] = lambda: True
        self.message, self.is_error = "", False
        self.selected: int | None = None
        self.steps_per_second = 0.0
        self._undos: collections.deque[ib.Case] = collections.deque(maxlen=_MOST_UNDOS)
        self._worker = Worker(self._work, self._stopped)
        self._gesture: object = None
        self._shown_at = self._kept_at = -math.inf
        self.turn = self._worker.turn
        with self._noting_warnings():
            self._restart(case)
        self.case, self.original_grid = case, case.grid

    @property
    def is_running(self) -> bool:
        return self._worker.is_running

    @property
    def can_undo(self) -> bool:
        return bool(self._undos)

    def start(self) -> None:
        self._counted = time.perf_counter(), self.simulation.steps
        self.say("")
        self._worker.start()
        self.on_change()

    def pause(self, wait: bool = False) -> None:
        self._worker.pause(wait)
        self.on_change()

    def step(self) -> None:
        self.pause()
        with self.attempt(), self.turn():
            self.simulation.step()
            self.show(keep=True)

    def reset(self) -> None:
        with self.attempt(), self.turn():
            self._restart(self.case)
            self.show()

    def open(self, case: ib.Case) -> None:
        """Take up another scene."""
        self._worker.pause()
        with self.attempt(), self.turn():
            self._restart(case)
            self.case, self.original_grid, self.selected = case, case.grid, None
            self._undos.clear()
            self.show()

    def edit(self, change: Callable[[ib.Case], ib.Case], gesture: object = None) -> None:
        """Edits that follow one another with the same `gesture` are undone as one."""
        with self.attempt(), self.turn():
            before = self.case
            if (case := change(before)) != before:
                self._apply(case)
                if gesture is None or gesture != self._gesture:
                    self._undos.append(before)
            self._gesture = gesture

    def undo(self) -> None:
        with self.attempt(), self.turn():
            if self._undos:
                self._apply(self._undos[-1])
                self._undos.pop()
                self._gesture = None

    def add_body(self, make: Callable[[], ib.Body]) -> None:
        count = len(self.case.bodies)
        self.edit(lambda case: case.replace(bodies=[*case.bodies, make()]))
        if len(self.case.bodies) > count:
            self.select(count)

    def edit_body(
        self, change: Callable[[ib.Body], ib.Body | None], gesture: object = None
    ) -> None:
        """Change the selected body; None removes it."""

        def changed(case: ib.Case) -> ib.Case:
            bodies = [change(b) if n == self.selected else b for n, b in enumerate(case.bodies)]
            return case.replace(bodies=[body for body in bodies if body is not None])

        self.edit(changed, gesture)

    def select(self, index: int | None) -> None:
        self.selected = index if index in range(len(self.case.bodies)) else None
        self.on_change()
        self.refresh()

    def refresh(self) -> None:
        """Show the frame again, for a view that has changed."""
        if not self.is_running:
            with self.turn():
                self.on_frame(self.shown)

    def rewind(self, index: int) -> None:
        """Show one of the `recent` frames."""
        with self.turn():
            if not self.is_running and index < len(self.recent):
                self.shown = self.recent[index]
                self.on_frame(self.shown)

    def show(self, keep: bool = False) -> None:
        self.shown, now = self.simulation.snapshot(), time.perf_counter()
        self._shown_at = max(self._shown_at + _FRAME_INTERVAL, now - _FRAME_INTERVAL)
        if self.recent[-1].steps == self.shown.steps:
            self.recent[-1] = self.shown
        elif keep or now - self._kept_at > _KEEP_INTERVAL or self._is_well_on():
            self.recent.append(self.shown)
            self._kept_at = now
        self._shown_at = min(self._shown_at, now)
        self.on_frame(self.shown)

    def say(self, message: str, is_error: bool = False) -> None:
        self.message, self.is_error = message, is_error

    @contextlib.contextmanager
    def attempt(self) -> Iterator[None]:
        """Whatever goes wrong within becomes the message."""
        self.say("")
        try:
            with self._noting_warnings():
                yield
        except Exception as error:
            self._report(error)
        self.on_change()

    def _report(self, error: Exception) -> None:
        is_ours = isinstance(error, ib.CaseError | ib.SolverError)
        self.say(str(error) if is_ours else f"{type(error).__name__}: {error}", is_error=True)

    @contextlib.contextmanager
    def _noting_warnings(self) -> Iterator[None]:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", ib.ResolutionWarning)
            yield
        for warning in caught:
            if warning.category is ib.ResolutionWarning:
                self.say(self.message or str(warning.message))

    def _restart(self, case: ib.Case) -> None:
        self.simulation = ib.Simulation(case, self._threads)
        self.shown = self.simulation.snapshot()
        frame_bytes = 8 * (case.grid.ndim + 2) * math.prod(case.grid.cells) + 3e5
        self.recent = collections.deque([self.shown], max(int(_KEPT_BYTES / frame_bytes), 2))
        self._counted, self._remembered_from = (time.perf_counter(), 0), 0

    def _apply(self, case: ib.Case) -> None:
        old = self.case
        live = {"bodies": old.bodies, "boundaries": old.boundaries, "initial": old.initial}
        if self.simulation.steps == 0 or case.replace(**live) != old:
            self._restart(case)
        else:
            if case.boundaries != old.boundaries:
                self.simulation.set_boundaries(dict(case.boundaries))
            _follow_bodies(self.simulation, old.bodies, case.bodies)
        self.case = case
        if len(case.bodies) < len(old.bodies):
            self.selected = None
        if not self.is_running:
            self.show()

    def _is_well_on(self) -> bool:
        return self.shown.time - self.recent[-1].time > self.case.end_time / 40

    def _work(self) -> None:
        sim, end = self.simulation, self.case.end_time
        # A tunnel blows on; anything else is an event, which is over at its end time.
        is_event = not (conditions.has_stream(self.case) and conditions.mach_of(self.case))
        if is_event and sim.time < end:
            sim.run(callback=lambda _: True)
            if sim.time >= end:
                self._worker.pause()
                self.say("This scene is over. Reset it, go back with the slider, or run on.")
        else:
            sim.step()
        now, (then, steps) = time.perf_counter(), self._counted
        if now - then > 0.5:
            self.steps_per_second = (sim.steps - steps) / (now - then)
            self._counted = now, sim.steps
        remembered = _MOST_STEPS_REMEMBERED // max(len(self.case.bodies) // 4, 1)
        if sim.steps - self._remembered_from > remembered * 1.2:
            sim.forget_history(keep=remembered)
            self._remembered_from = sim.steps - remembered
        if now - self._shown_at > _FRAME_INTERVAL and self.wants_frame():
            self.show()

    def _stopped(self, error: Exception | None) -> None:
        if error is not None:
            self._report(error)
        self.show(keep=True)
        self.on_change()


def _follow_bodies(sim: ib.Simulation, old: tuple[ib.Body, ...], new: tuple[ib.Body, ...]) -> None:
    """Make the same change to the running bodies, which may have moved since the start."""
    if len(old) == len(new):
        for index, (before, after) in enumerate(zip(old, new, strict=True)):
            names = (
                [field.name for field in dataclasses.fields(after)] if after is not before else []
            )
            changes: dict[str, Any] = {
                name: getattr(after, name)
                for name in names
                if getattr(after, name) != getattr(before, name)
            }
            if changes:
                sim.change_body(index, **changes)
        return
    first = next((n for n, (a, b) in enumerate(zip(old, new, strict=False)) if a != b), None)
    first = min(len(old), len(new)) if first is None else first
    is_removal = len(new) < len(old)
    for index in [first] if is_removal else reversed(range(first, len(old))):
        sim.remove_body(index)
    for body in () if is_removal else new[first:]:
        sim.add_body(body)
