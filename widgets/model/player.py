"""Running a case live: forwards, slowly, to its steady state, and again from kept frames."""

import math
import time
from collections.abc import Callable

from cyibm.widgets.model import conditions
from cyibm.widgets.model.advice import Advice, advice_for
from cyibm.widgets.model.pace import Pace
from cyibm.widgets.model.recent import RecentFrames
from cyibm.widgets.model.status import Status, without_warnings
from cyibm.widgets.model.worker import Worker

import cyibm as ib

# The least seconds that a run to the end time takes.
_EVENT_SECONDS, _SLOW_SECONDS = 4, 25
_TOLERANCE = 0.01  # of the loads, for a steady state: finer than a live grid's own error
_NAP = 0.01  # seconds


class Player:
    """It calls `on_frame` with each snapshot to show, and `on_change` when anything else changes.

    `shown` is the flow on the screen: the present one, or one of the `recent` frames.
    """

    recent: RecentFrames

    def __init__(self, case: ib.Case, threads: int | None) -> None:
        # Of two cores, one is left for the browser. With more, the solver finds what pays.
        self._threads = threads or (1 if ib.usable_cores() <= 2 else None)
        self.on_frame: Callable[[ib.Snapshot], None] = lambda _: None
        self.on_change: Callable[[], None] = lambda: None
        self.wants_frame: Callable[[], bool] = lambda: True
        self.status, self.is_slow, self.is_settling = Status(), False, False
        self._worker = Worker(self._work, self._stopped)
        self.turn = self._worker.turn
        with without_warnings():
            self._restart(case)

    @property
    def is_running(self) -> bool:
        return self._worker.is_running

    @property
    def is_in_the_past(self) -> bool:
        return self.shown.steps < self.recent[-1].steps

    @property
    def has_settled(self) -> bool:
        """Whether Steady has said so, or the end time has passed since the last edit."""
        return self.shown.time >= self._settles_at

    def start(self, to_steady: bool = False) -> None:
        with self.turn():
            self.is_settling = to_steady
            self.pace.start_counting()
            self.status.say("")
            self._worker.start()
        self.on_change()

    def pause(self, wait: bool = False) -> None:
        self._worker.pause(wait)
        self.on_change()

    def refresh(self) -> None:
        """Show the frame again, for a view that has changed."""
        if not self.is_running:
            with self.turn():
                self.on_frame(self.shown)

    def rewind(self, index: int) -> None:
        """Show one of the `recent` frames."""
        with self.turn():
            if not self.is_running and index in range(len(self.recent)):
                self.shown = self.recent[index]
                self.on_frame(self.shown)

    def show(self, keep: bool = False) -> None:
        self.shown = self.simulation.snapshot()
        self.pace.note_frame()
        self.recent.offer(self.shown, keep)
        self.on_frame(self.shown)

    def review(self) -> None:
        """Bring the `advice` up to date."""
        with self.pace.reviewing():
            self.advice: list[Advice] = advice_for(self.simulation, self.case)

    @property
    def _can_go_on(self) -> bool:
        """Whether there is a sound flow for an edit to reach."""
        is_on_its_way = self.is_settling and self.is_running
        return bool(self.simulation.steps) and not (self._has_failed or is_on_its_way)

    def _restart(self, case: ib.Case) -> None:
        self.simulation = ib.Simulation(case, self._threads)
        self.case, self.shown, self._has_failed = case, self.simulation.snapshot(), False
        self._settles_at = case.end_time
        self.recent, self.pace = RecentFrames(self.shown), Pace(self.simulation)
        self.review()

    def _step_once(self) -> None:
        if self.is_in_the_past:
            self._show_next()
        else:
            self.simulation.step()
            self.show(keep=True)

    def _show_next(self) -> None:
        self.shown = next(each for each in self.recent if each.steps > self.shown.steps)
        self.on_frame(self.shown)

    def _work(self) -> None:
        if self.is_settling:
            return self._settle()
        is_event, is_replay = conditions.is_event(self.case), self.is_in_the_past
        seconds = _SLOW_SECONDS if self.is_slow else _EVENT_SECONDS * (is_event or is_replay)
        if self.pace.is_ahead(self.shown.time if is_replay else self.simulation.time, seconds):
            with self._worker.giving_way():
                time.sleep(_NAP)
        elif is_replay:
            self._show_next()
            if not self.is_in_the_past and is_event and self.shown.time >= self.case.end_time:
                self._worker.pause()
        else:
            self._advance(is_event)
        return None

    def _advance(self, is_event: bool) -> None:
        sim, end = self.simulation, self.case.end_time
        if is_event and sim.time < end:
            sim.run(end, callback=lambda _: True)
            if sim.time >= end:
                self._worker.pause()
                self.status.say("This scene is over. Reset it, go back with the slider, or run on.")
        else:
            sim.step()
        self._after_step()
        if self.pace.is_review_due:
            before = self.advice
            self.review()
            if [each.words for each in before] != [each.words for each in self.advice]:
                self.on_change()

    def _after_step(self) -> None:
        self.pace.note_step()
        if self.pace.is_frame_due and self.wants_frame():
            self.show()
        elif not self.is_settling and self.recent.is_due(self.simulation.time):
            self.shown = self.simulation.snapshot()
            self.recent.offer(self.shown, True)

    def _settle(self) -> None:
        """From the start, since coarser grids get there soonest. An edit starts it again."""
        with without_warnings():
            self._restart(self.case)
        sim, self._settles_at = self.simulation, math.inf
        self.status.say(
            "Going to the steady state, by coarser grids first. The way there is no true flow."
        )
        self.on_change()

        def must_stop(_: ib.Simulation) -> bool:
            self._after_step()
            with self._worker.giving_way():
                pass
            return self.simulation is not sim or not (self.is_running and self.is_settling)

        result = sim.run_to_steady(_TOLERANCE, progress=False, callback=must_stop)
        if self.simulation is sim and self.is_settling:
            self._worker.pause()
            self._settles_at = sim.time + self.case.end_time * (not result.converged)
            swings = "The loads keep swinging: this flow has no steady state. Reset it, and Run."
            words = "Steady." if result.converged else "Stopped before the flow was steady."
            self.status.say(swings if result.unsteady else words)

    def _stopped(self, error: Exception | None) -> None:
        if error is not None:
            self.status.report(error)
            self._has_failed = True
        else:
            self.review()
        if not self.is_in_the_past:
            self.show(keep=True)
        else:
            self.on_frame(self.shown)
        self.on_change()
