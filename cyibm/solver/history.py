"""What is recorded at every step."""

import numpy as np
from numpy.typing import ArrayLike


class Series:
    """An array that grows by a row a step. Views of it stay valid, and never change."""

    def __init__(self, rows: ArrayLike = ()) -> None:
        self._rows = np.array(rows, float)
        self._count = len(self._rows)

    def append(self, row: ArrayLike) -> None:
        if self._count == len(self._rows):
            grown = np.empty((2 * self._count + 16, *np.shape(row)))
            if self._count:
                grown[: self._count] = self._rows
            self._rows = grown
        self._rows[self._count] = row
        self._count += 1

    def with_columns(self, sources: np.ndarray) -> "Series":
        """A copy with the columns `sources`, and NaN for each source of -1."""
        rows = self.view()
        padded = np.concatenate([rows, np.full((len(rows), 1, *rows.shape[2:]), np.nan)], axis=1)
        return Series(padded[:, sources])

    def amend(self, row: ArrayLike) -> None:
        """Replace the last row. Only for a copy of which no view has been taken."""
        self._rows[self._count - 1] = row

    def view(self) -> np.ndarray:
        rows = self._rows[: self._count]
        rows.flags.writeable = False
        return rows
