"""What is recorded at every step."""

from typing import NamedTuple

import numpy as np

from cyibm.case.state import State
from cyibm.case.values import arguments_of, value_at
from cyibm.geometry.frames import spatial
from cyibm.kernels.core.records import VECTOR, as_floats

# The free stream at one time. It is NaN if it is not the same everywhere.
STREAM = np.dtype([("density", float), ("velocity", *VECTOR), ("pressure", float)])


class History(NamedTuple):
    """Arrays with a row per step, in the user's units."""

    times: np.ndarray
    loads: np.ndarray  # [step, body] of `LOADS`
    paths: np.ndarray  # [step, body] of `PATH`
    readings: np.ndarray  # [step, probe point] of `PRIMITIVE`
    streams: np.ndarray  # [step] of `STREAM`


def stream_at(stream: State, ndim: int, time: float) -> np.ndarray:
    if any(arguments_of(part, ndim)[0] for part in stream._parts):
        return np.array((np.nan, np.nan, np.nan), STREAM)
    density, velocity, pressure = (value_at(part, (), time) for part in stream._parts)
    return np.array((density, spatial(velocity), pressure), STREAM)


class Series:
    """An array that grows by a row a step. Views of it stay valid, and never change."""

    def __init__(self, rows: np.ndarray | None = None) -> None:
        self._rows = np.empty(0) if rows is None else np.array(rows)
        self._count = len(self._rows)

    def append(self, row: np.ndarray) -> None:
        if self._count == len(self._rows):
            grown = np.empty((2 * self._count + 16, *row.shape), row.dtype)
            if self._count:
                grown[: self._count] = self._rows
            self._rows, self._bytes = grown, grown.reshape(-1).view(np.uint8).data
        # As bytes, because NumPy copies records field by field.
        self._bytes[self._count * row.nbytes : (self._count + 1) * row.nbytes] = row.tobytes()
        self._count += 1

    def revised(self, last_row: np.ndarray) -> "Series":
        """A copy with a new last row."""
        series = Series(self.view())
        series._rows[-1] = last_row
        return series

    def rearranged(self, sources: np.ndarray, last_row: np.ndarray) -> "Series":
        """A copy with the columns `sources`, NaN for each source of -1, and a new last row."""
        missing = np.empty((self._count, 1), self._rows.dtype)
        as_floats(missing)[...] = np.nan
        rows = np.concatenate([self.view(), missing], axis=1).take(sources, axis=1)
        rows[-1] = last_row
        return Series(rows)

    def view(self) -> np.ndarray:
        rows = self._rows[: self._count]
        rows.flags.writeable = False
        return rows
