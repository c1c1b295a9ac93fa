"""Shapes put in the world: bodies, and regions of the initial state."""

from dataclasses import dataclass, field
from typing import Annotated, Any

from cyibm.case.boundaries import GivenState, SlipWall, Wall
from cyibm.case.motion import Free, Prescribed
from cyibm.checks import Expect, Name, OptionalVector
from cyibm.errors import CaseError
from cyibm.geometry.placed import Angle, Placed
from cyibm.geometry.shape import Shape


@dataclass(frozen=True)
class Body(Placed):
    """A solid in the flow. Bodies may overlap, touch, and cross the domain's edge.

    The shape is turned about its own origin by `angle_deg`, anticlockwise, and that origin goes
    to `position`. In 3D the angle may be a rotation vector or a SciPy `Rotation`.
    """

    shape: Annotated[Shape, Expect("a shape such as Circle(0.5)")]
    position: OptionalVector = None
    angle_deg: Angle = 0.0
    wall: Annotated[Wall, Expect("SlipWall() or NoSlipWall()")] = field(default_factory=SlipWall)
    motion: Annotated[Prescribed | Free | None, Expect("None, Prescribed(...) or Free(...)")] = None
    name: Name = None

    def _check(self) -> None:
        super()._check()
        if isinstance(self.motion, Free) and not self.shape._is_bounded:
            raise CaseError("Body.motion: an Outside has infinite mass; use Prescribed, not Free")
        ndim = self.shape.ndim
        for name, value in self.motion.__getstate__().items() if self.motion else ():
            if isinstance(value, tuple) and "angular" in name and ndim == 2:
                raise CaseError(f"Body.motion.{name} must be one number for a 2D shape")
            if isinstance(value, tuple) and len(value) != ndim:
                raise CaseError(f"Body.motion.{name} needs {ndim} numbers for a {ndim}D shape")


Span = Annotated[
    tuple[Any, Any] | None, Expect("a pair (low, high); either may be infinite or None")
]


@dataclass(frozen=True)
class Region(Placed):
    """Where the run starts with `state`: within a placed `shape`, within ranges, or within both.

    `Region(state, x=(-inf, 0))` is the half-space to the left of x = 0.
    """

    state: GivenState
    shape: Annotated[Shape | None, Expect("a shape such as Circle(0.5)")] = None
    position: OptionalVector = None
    angle_deg: Angle = 0.0
    x: Span = None
    y: Span = None
    z: Span = None

    def _check(self) -> None:
        if self.shape is not None:
            super()._check()
        elif self.position is not None or self.angle_deg:
            raise CaseError("Region.position and Region.angle_deg place a shape; give the shape")
        elif self.x is self.y is self.z is None:
            raise CaseError("a Region needs a shape, or a range such as x=(0, 0.5)")
        for name in "xyz":
            if (span := getattr(self, name)) is not None:
                object.__setattr__(self, name, _ordered(span, f"Region.{name}"))


def _ordered(span: tuple[Any, Any], label: str) -> tuple[float, float]:
    low = float("-inf") if span[0] is None else span[0]
    high = float("inf") if span[1] is None else span[1]
    if not ({type(low), type(high)} <= {int, float} and low < high):
        raise CaseError(f"{label} must be two numbers that run from low to high, not {span}")
    return low, high
