"""Measuring the walls and the probes after every step."""

import numpy as np

from cyibm.case.case import Case
from cyibm.case.values import varies_in_time
from cyibm.kernels.core.records import LOADS
from cyibm.solver.gas.rooms import Ambient
from cyibm.solver.measure.history import History, Series, stream_at
from cyibm.solver.measure.surface import ByMotion
from cyibm.solver.wall.immersed_boundary import ImmersedBoundary


class Recorder:
    """The histories, and the latest values on the `surfaces`."""

    def __init__(self, case: Case, initial_pressure: float, history: History | None = None) -> None:
        self._stream, self._ndim = case.free_stream, case.grid.ndim
        self._stream_varies = varies_in_time(self._stream._parts, self._ndim)
        self._latest_stream: np.ndarray | None = None
        self._ambient = Ambient(case, initial_pressure)
        self._series = {name: Series(getattr(history, name, None)) for name in History._fields}

    def measure(self, boundary: ImmersedBoundary, state: np.ndarray, time: float) -> None:
        loads, ambient = np.zeros(len(boundary.context.shapes), LOADS), self._ambient.at(time)
        self.surfaces = ByMotion(
            boundary.surfaces.fixed.measured(state, ambient, loads, boundary.balance),
            boundary.surfaces.moving.measured(state, ambient, loads, boundary.balance),
        )
        self.latest_loads, self.latest_ambient = loads, ambient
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

    def revise(self, loads: np.ndarray) -> None:
        """Put new loads, and the probes' latest readings, in the history's last row."""
        for name, row in ("loads", loads), ("readings", self._latest_readings):
            self._series[name] = self._series[name].revised(row)

    def history(self) -> History:
        return History(*(series.view() for series in self._series.values()))

    def last_row(self, name: str) -> np.ndarray:
        """Of one of the history's arrays."""
        return self._series[name].view()[-1]

    def forget(self, keep: int) -> None:
        """Drop all but the last `keep` rows."""
        self._series = {name: Series(each.view()[-keep:]) for name, each in self._series.items()}

    def rearrange_bodies(self, sources: np.ndarray, paths: np.ndarray) -> None:
        """Give each body the history of its source (-1: none), which now ends at `paths`."""
        loads, had = self.latest_loads.copy(), sources >= 0
        loads[had] = self.history().loads[-1, sources[had]]
        self._series["loads"] = self._series["loads"].rearranged(sources, loads)
        self._series["paths"] = self._series["paths"].rearranged(sources, paths)

    def rearrange_probes(self, sources: np.ndarray) -> None:
        """Give each probe point the history of its source (-1: none)."""
        if not np.array_equal(sources, np.arange(self.history().readings.shape[1])):
            old = self._series["readings"]
            self._series["readings"] = old.rearranged(sources, self._latest_readings)
