"""How bodies move."""

import math
from dataclasses import dataclass
from typing import Annotated, Any

import numpy as np
from annotated_types import Ge, Le

from cyibm.checks import (
    Checked,
    Components,
    Expect,
    Function,
    NonNegative,
    Number,
    OptionalVector,
    Positive,
)

Turning = float | tuple[float, float, float]
Spin = Annotated[Turning | None, Expect("a number (about z) or, in 3D, three numbers")]


@dataclass(frozen=True)
class Prescribed(Checked):
    """A motion that the gas cannot change: velocity + acceleration * t, and likewise in angle.

    Either velocity may be a function of time. Rotation, in rad/s, is about the body's `position`.
    """

    velocity: Annotated[
        Components | Function | None, Expect("2 or 3 finite numbers, or a function of time")
    ] = None
    acceleration: OptionalVector = None
    angular_velocity: Annotated[
        Turning | Function | None, Expect("a number, three in 3D, or a function of time")
    ] = None
    angular_acceleration: Spin = None


@dataclass(frozen=True)
class Free(Checked):
    """A uniform solid moved by the gas, gravity and contacts. `velocity` is its centroid's.

    Two free bodies meet with the lesser restitution and the geometric mean of their frictions.
    """

    density: Positive
    velocity: OptionalVector = None
    angular_velocity: Spin = None
    restitution: Annotated[float, Ge(0), Le(1), Expect("a number from 0 to 1")] = 0.5
    friction: NonNegative = 0.0


@dataclass(frozen=True)
class Oscillation(Checked):
    """A velocity for `Prescribed` that, unlike a Python function, a case file can hold.

    It is the rate of amplitude * sin(2 pi frequency t + phase): lengths, or radians.
    """

    amplitude: Annotated[float | Components, Expect("an angle, or 2 or 3 finite numbers")]
    frequency: Positive
    phase_deg: Number = 0.0

    def __call__(self, time: float) -> Any:
        rate = 2 * math.pi * self.frequency
        swing = rate * math.cos(rate * time + math.radians(self.phase_deg))
        return swing * np.array(self.amplitude)
