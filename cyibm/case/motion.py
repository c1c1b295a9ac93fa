"""How bodies move."""

import math
from typing import Annotated, Any

import numpy as np
from annotated_types import Ge, Le, Len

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
from cyibm.errors import CaseError

MOST_PHASE = 0.2  # radians of an oscillation per step

_NotNegative = Annotated[float, Ge(0)]
_Rate = Annotated[_NotNegative | None, Expect("zero or a positive number")]
_PerAxis = Annotated[
    _NotNegative | Annotated[tuple[_NotNegative, ...], Len(2, 3)] | None,
    Expect("zero or a positive number, or one for each axis"),
]
Turning = float | tuple[float, float, float]
Spin = Annotated[Turning | None, Expect("a number (about z) or, in 3D, three numbers")]


@description
class Prescribed(Checked):
    """A motion that the gas cannot change. The body turns about its `position`.

    Args:
        velocity: A vector [m/s], an `Oscillation`, a `Table` or a function of time. Default: zero.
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

    One that a `Symmetry` side cuts, or that lies flat on one, is joined to its mirror image. It
    has the whole body's mass and springs, and slides along that side.

    Args:
        density: The solid's [kg/m³].
        velocity: Its centroid's at the start [m/s]. Default: at rest.
        angular_velocity: Anticlockwise, at the start [rad/s]; a vector in 3D. Default: zero.
        restitution: From 0, for no bounce, to 1. A pair of bodies takes the lesser. Default 0.5.
        friction: Coulomb's coefficient. A pair takes the geometric mean. Default 0.
        stiffness: Of a spring on its centroid [N/m]: a number, or one for each axis. Default: none.
        damping: Of a damper beside that spring [N s/m], given likewise. Default: none.
        angular_stiffness: Of a torsion spring [N m/rad]. Default: none.
        angular_damping: Of a torsion damper [N m s/rad]. Default: none.
        locked: The axes that it cannot move along, such as "x", with "r" if it cannot rotate.
            Default: none.
        hinge: A point of the shape, in its own frame, that stays where it is [m]. Default: none.
        hinge_axis: In 3D, the direction in the world that the hinge turns about. Default: z.
        rest_position: The body's `position` with the spring slack [m]. Default: where it starts.
        rest_angle_deg: Its angle with the torsion spring slack [degrees]. Default: as it starts.

    Example:
        >>> on_springs = ib.Free(density=10, stiffness=400, damping=2, locked="xr")
        >>> flap = ib.Free(density=500, hinge=(0, 0), angular_stiffness=30)
    """

    density: Positive
    velocity: OptionalVector = None
    angular_velocity: Spin = None
    restitution: Annotated[float, Ge(0), Le(1), Expect("a number from 0 to 1")] = 0.5
    friction: NonNegative = 0.0
    stiffness: _PerAxis = None
    damping: _PerAxis = None
    angular_stiffness: _Rate = None
    angular_damping: _Rate = None
    locked: Annotated[str | None, Expect('letters from "xyzr"')] = None
    hinge: OptionalVector = None
    hinge_axis: OptionalVector = None
    rest_position: OptionalVector = None
    rest_angle_deg: Spin = None

    def _check(self) -> None:
        locked = self.locked or ""
        if set(locked) - set("xyzr"):
            raise CaseError(
                f'Free.locked must be letters from "xyzr", such as "xr", not {locked!r}'
            )
        if self.hinge is not None and (self.stiffness or self.damping or locked):
            raise CaseError(
                "Free.hinge holds the body in place, so stiffness, damping and locked cannot act; "
                "use angular_stiffness and angular_damping"
            )
        if self.hinge_axis is not None and (self.hinge is None or not any(self.hinge_axis)):
            raise CaseError("Free.hinge_axis must not be zero, and needs a Free.hinge")
        if self.hinge is not None and any(self.velocity or ()):
            raise CaseError("Free.hinge holds the body in place; start it with angular_velocity")
        speeds = dict(zip("xyz", self.velocity or (), strict=False), r=self.angular_velocity)
        for letter in locked:
            if np.any(speeds.get(letter)):
                raise CaseError(f"Free.locked has {letter!r}, so it cannot start moving that way")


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

    def _step_end(self, start: float, end: float) -> float:
        """`end`, or sooner if a step would be too long to follow it."""
        return min(end, start + MOST_PHASE / (2 * math.pi * self.frequency))
