"""The clocks of a live run: when a frame is due, how fast it steps, and when to trim its past."""

import math
import time

import cyibm as ib

_FRAME_INTERVAL = 1 / 21  # seconds
_MOST_STEPS_REMEMBERED = 10_000


class Pace:
    """Follows one simulation."""

    def __init__(self, simulation: ib.Simulation) -> None:
        self._simulation, self._shown_at = simulation, -math.inf
        self.steps_per_second, self._remembered_from = 0.0, 0
        self.start_counting()

    def start_counting(self) -> None:
        self._counted = time.perf_counter(), self._simulation.steps

    def note_step(self) -> None:
        sim, (then, steps) = self._simulation, self._counted
        if (seconds := time.perf_counter() - then) > 0.5:
            self.steps_per_second = (sim.steps - steps) / seconds
            self.start_counting()
        remembered = _MOST_STEPS_REMEMBERED // max(len(sim.case.bodies) // 4, 1)
        if sim.steps - self._remembered_from > remembered * 1.2:
            sim.forget_history(keep=remembered)
            self._remembered_from = sim.steps - remembered

    @property
    def is_frame_due(self) -> bool:
        return time.perf_counter() - self._shown_at > _FRAME_INTERVAL

    def note_frame(self) -> None:
        """A late frame brings the next one forward, by one interval at most."""
        now = time.perf_counter()
        self._shown_at = min(max(self._shown_at + _FRAME_INTERVAL, now - _FRAME_INTERVAL), now)
