"""Measuring the walls and the probes after every step."""

import copy

import numpy as np

from cyibm.case.case import Case
from cyibm.case.values import varies_in_time
from cyibm.kernels.core.records import LOADS
from cyibm.solver.measure.history import History, Series, stream_at
from cyibm.solver.measure.surface import ByMotion
from cyibm.solver.wall.immersed_boundary import ImmersedBoundary


class Recorder:
    """The histories, and the latest values on the `surfaces`."""

    _latest_stream: np.ndarray | None

    def __init__(self, case: Case, ambient: float, history: History | None = None) -> None:
        self._follow(case)
        self._ambient = ambient
        self._series = {name: Series(getattr(history, name, None)) for name in History._fields}

    def measure(self, boundary: ImmersedBoundary, state: np.ndarray) -> None:
        loads = np.zeros(len(boundary.context.shapes), LOADS)
        self.surfaces = ByMotion(
            boundary.surfaces.fixed.measured(state, self._ambient, loads),
            boundary.surfaces.moving.measured(state, self._ambient, loads),
        )
        self.latest_loads = loads
        self._latest_readings = boundary.probes.measure(state)

    def stream(self, time: float) -> np.ndarray:
        """The free stream, as the history keeps it."""
        if self._stream_varies or self._latest_stream is None:
            self._latest_stream = stream_at(self._stream, self._ndim, time)
        return self._latest_stream

    def append(self, time: float, paths: np.ndarray, loads: np.ndarray) -> None:
        """Add a row to the history, with the probes' latest readings."""
        row = History(np.array(time, float), loads, paths, self._latest_readings, self.stream(time))
        for series, values in zip(self._series.values(), row, strict=True):
            series.append(values)

    def history(self) -> History:
        return History(*(series.view() for series in self._series.values()))

    def forget(self, keep: int) -> None:
        """Drop all but the last `keep` rows."""
        self._series = {name: Series(each.view()[-keep:]) for name, each in self._series.items()}

    def rearranged(
        self, sources: np.ndarray, boundary: ImmersedBoundary, state: np.ndarray, paths: np.ndarray
    ) -> "Recorder":
        """For a changed list of bodies, each with the history of its source (-1: none)."""
        new = copy.copy(self)
        new._follow(boundary.context.case)
        new.measure(boundary, state)
        new._series = self._series | {
            "loads": self._series["loads"].rearranged(sources, new.latest_loads),
            "paths": self._series["paths"].rearranged(sources, paths),
        }
        return new

    def rearrange_probes(self, sources: np.ndarray) -> None:
        """Give each probe point the history of its source (-1: none)."""
        if not np.array_equal(sources, np.arange(self.history().readings.shape[1])):
            old = self._series["readings"]
            self._series["readings"] = old.rearranged(sources, self._latest_readings)

    def move_bodies(self, paths: np.ndarray) -> None:
        """Replace the bodies' latest positions."""
        self._series["paths"] = self._series["paths"].rearranged(np.arange(len(paths)), paths)

    def _follow(self, case: Case) -> None:
        self._stream, self._ndim = case.free_stream, case.grid.ndim
        self._stream_varies = varies_in_time(self._stream._parts, self._ndim)
        self._latest_stream = None
