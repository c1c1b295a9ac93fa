"""Measuring the walls and the probes after every step."""

import copy

import numpy as np

from cyibm.solver.history import Series
from cyibm.solver.immersion import Immersion


class Recorder:
    """The histories, and the latest values on the skins."""

    def __init__(self, ambient: float) -> None:
        self._ambient = ambient
        self.times, self.loads, self.paths, self.readings = Series(), Series(), Series(), Series()

    def measure(self, immersion: Immersion, state: np.ndarray) -> None:
        self.skins = tuple(skin.measure(state) for skin in immersion.skins)
        fixed, moving = (
            skin.loads(values, self._ambient)
            for skin, values in zip(immersion.skins, self.skins, strict=True)
        )
        self.latest_loads, self._latest_readings = fixed + moving, immersion.probes.measure(state)

    def append(self, time: float, paths: np.ndarray) -> None:
        self.times.append(time)
        self.loads.append(self.latest_loads)
        self.paths.append(paths)
        self.readings.append(self._latest_readings)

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
