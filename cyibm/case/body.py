"""Shapes put in the world: bodies, and regions of the initial state."""

from dataclasses import field
from typing import Annotated, Any

from cyibm.case.boundaries import GivenState, SlipWall, Wall
from cyibm.case.motion import Free, Prescribed
from cyibm.checks import Expect, Name, OptionalVector, description
from cyibm.errors import CaseError
from cyibm.geometry.placed import Angle, Placed
from cyibm.geometry.shape import Shape


@description
class Body(Placed):
    """A solid in the flow. Bodies may overlap, touch, and cross the domain's edge.

    Args:
        shape: A shape, such as `Circle(0.5)` or one from `read_shape`.
        position: Where the shape's origin goes [m]. Default: the origin.
        angle_deg: The anticlockwise turn about the shape's origin [degrees]. In 3D it may be a
            rotation vector or a SciPy `Rotation`. Default 0.
        wall: `SlipWall` or `NoSlipWall`. Default: an adiabatic `SlipWall`.
        motion: `Prescribed` or `Free`. Default: None, which holds the body fixed.
        name: Text by which `sim.bodies` finds it. Default: none.

    Example:
        >>> wing = ib.Body(ib.Naca("2412"), angle_deg=-4, name="wing")  # nose up by 4 degrees
        >>> ball = ib.Body(ib.Circle(0.1), (2, 0.5), wall=ib.NoSlipWall(), motion=ib.Free(800))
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


@description
class Region(Placed):
    """A place where the run starts with another state: within a shape, within ranges, or both.

    Args:
        state: The gas there, a `State`.
        shape: The region's shape. Default: none, so only the ranges count.
        position: Where the shape's origin goes [m]. Default: the origin.
        angle_deg: The shape's turn [degrees], as for a `Body`. Default 0.
        x, y, z: Ranges (low, high) [m]. An end may be None or infinite. Default: unbounded.

    Example:
        >>> ib.Region(ib.State(1, (0, 0), 10), x=(None, 0)).x  # all that is left of x = 0
        (-inf, 0)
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
