"""What is recorded at every step."""

import numpy as np
from numpy.typing import ArrayLike


class Series:
    """An array that grows by a row a step. Views of it stay valid, and never change."""

    def __init__(self) -> None:
        self._rows: np.ndarray = np.empty(0)
        self._count = 0

    def append(self, row: ArrayLike) -> None:
        if self._count == len(self._rows):
            grown = np.empty((2 * self._count + 16, *np.shape(row)))
            if self._count:
                grown[: self._count] = self._rows
            self._rows = grown
        self._rows[self._count] = row
        self._count += 1

    def view(self) -> np.ndarray:
        rows = self._rows[: self._count]
        rows.flags.writeable = False
        return rows
