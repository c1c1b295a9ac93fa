"""Places where the gas is recorded at every step."""

from dataclasses import dataclass
from typing import Annotated

import numpy as np
from annotated_types import Ge, Le

from cyibm.checks import Checked, Expect, Name, Vector
from cyibm.errors import CaseError


@dataclass(frozen=True)
class Probe(Checked):
    """One point."""

    position: Vector
    name: Name = None

    @property
    def _points(self) -> np.ndarray:
        return np.array([self.position])


@dataclass(frozen=True)
class LineProbe(Checked):
    """Evenly spaced points from `start` to `end`, both included."""

    start: Vector
    end: Vector
    points: Annotated[int, Ge(2), Le(100_000), Expect("a whole number from 2 to 100,000")] = 100
    name: Name = None

    def _check(self) -> None:
        if len(self.start) != len(self.end):
            raise CaseError("LineProbe.start and LineProbe.end need as many numbers as each other")

    @property
    def _points(self) -> np.ndarray:
        return np.linspace(self.start, self.end, self.points)
