"""Measuring the walls and the probes after every step."""

import copy
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from cyibm.solver.history import Series
from cyibm.solver.immersion import Immersion


class Recorder:
    """The histories, and the latest values on the skins."""

    def __init__(self, ambient: float, histories: Sequence[ArrayLike] = ((),) * 4) -> None:
        self._ambient = ambient
        self.times, self.loads, self.paths, self.readings = map(Series, histories)

    def measure(self, immersion: Immersion, state: np.ndarray) -> None:
        self.skins, loads = zip(
            *(skin.measured(state, self._ambient) for skin in immersion.skins), strict=True
        )
        self.latest_loads, self._latest_readings = np.add(*loads), immersion.probes.measure(state)

    def append(self, time: float, paths: np.ndarray) -> None:
        self.times.append(time)
        self.loads.append(self.latest_loads)
        self.paths.append(paths)
        self.readings.append(self._latest_readings)

    def forget(self, keep: int) -> None:
        """Drop all but the last `keep` rows."""
        histories = self.times, self.loads, self.paths, self.readings
        self.times, self.loads, self.paths, self.readings = (
            Series(each.view()[-keep:]) for each in histories
        )

    def rearranged(
        self, sources: np.ndarray, immersion: Immersion, state: np.ndarray, paths: np.ndarray
    ) -> "Recorder":
        """For a changed list of bodies, each with the history of its source (-1: none)."""
        new = copy.copy(self)
        new.measure(immersion, state)
        new.loads, new.paths = self.loads.with_columns(sources), self.paths.with_columns(sources)
        new.loads.amend(new.latest_loads)
        new.paths.amend(paths)
        return new
