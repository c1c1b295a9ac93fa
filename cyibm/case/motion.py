"""How bodies move."""

import math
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
    description,
)

Turning = float | tuple[float, float, float]
Spin = Annotated[Turning | None, Expect("a number (about z) or, in 3D, three numbers")]


@description
class Prescribed(Checked):
    """A motion that the gas cannot change. The body turns about its `position`.

    Args:
        velocity: A vector [m/s], an `Oscillation`, or a function of time. Default: zero.
        acceleration: A vector [m/s²]. Times the time, it adds to the velocity. Default: zero.
        angular_velocity: Anticlockwise [rad/s]: a number, a vector in 3D, an `Oscillation`, or a
            function of time. Default: zero.
        angular_acceleration: The rate of change of that [rad/s²]. Default: zero.

    Example:
        >>> spinning_up = ib.Prescribed(angular_acceleration=10)
        >>> swaying = ib.Prescribed(velocity=lambda t: (0, np.cos(t)))
    """

    velocity: Annotated[
        Components | Function | None, Expect("2 or 3 finite numbers, or a function of time")
    ] = None
    acceleration: OptionalVector = None
    angular_velocity: Annotated[
        Turning | Function | None, Expect("a number, three in 3D, or a function of time")
    ] = None
    angular_acceleration: Spin = None


@description
class Free(Checked):
    """A uniform solid that the gas, gravity and contacts move.

    Args:
        density: The solid's [kg/m³].
        velocity: Its centroid's at the start [m/s]. Default: at rest.
        angular_velocity: Anticlockwise, at the start [rad/s]; a vector in 3D. Default: zero.
        restitution: From 0, for no bounce, to 1. A pair of bodies takes the lesser. Default 0.5.
        friction: Coulomb's coefficient. A pair takes the geometric mean. Default 0.
    """

    density: Positive
    velocity: OptionalVector = None
    angular_velocity: Spin = None
    restitution: Annotated[float, Ge(0), Le(1), Expect("a number from 0 to 1")] = 0.5
    friction: NonNegative = 0.0


@description
class Oscillation(Checked):
    """The rate of amplitude * sin(2 pi frequency t + phase), as a velocity for `Prescribed`.

    Unlike a Python function, it can be written to a case file.

    Args:
        amplitude: A vector [m], or an angle [rad].
        frequency: Cycles per unit time [Hz].
        phase_deg: The phase at time zero [degrees]. Default 0.
    """

    amplitude: Annotated[float | Components, Expect("an angle, or 2 or 3 finite numbers")]
    frequency: Positive
    phase_deg: Number = 0.0

    def __call__(self, time: float) -> Any:
        rate = 2 * math.pi * self.frequency
        swing = rate * math.cos(rate * time + math.radians(self.phase_deg))
        return swing * np.array(self.amplitude)
