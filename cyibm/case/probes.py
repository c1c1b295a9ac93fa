"""Places where the gas is recorded at every step."""

from typing import Annotated

import numpy as np
from annotated_types import Ge, Le

from cyibm.checks import Checked, Expect, Name, Vector, description
from cyibm.errors import CaseError


@description
class Probe(Checked):
    """A point where the gas is recorded at every step.

    Args:
        position: The point [m].
        name: Text by which `sim.probes` finds it. Default: none.
    """

    position: Vector
    name: Name = None

    @property
    def _points(self) -> np.ndarray:
        return np.array([self.position])


@description
class LineProbe(Checked):
    """Evenly spaced points where the gas is recorded at every step.

    Args:
        start, end: The first and the last point [m].
        points: How many. Default 100.
        name: Text by which `sim.probes` finds it. Default: none.
    """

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
