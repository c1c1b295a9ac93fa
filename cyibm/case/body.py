"""Shapes put in the world: bodies, and regions of the initial state."""

from dataclasses import dataclass, field
from typing import Annotated, Any

from cyibm.case.boundaries import GivenState, SlipWall, Wall
from cyibm.checks import Checked, Expect, Name, OptionalVector
from cyibm.errors import CaseError
from cyibm.geometry.shape import Shape

Angle = Annotated[
    float | tuple[float, float, float],
    Expect("an angle about z or, in 3D, three numbers: the axis of the turn times its angle"),
]


class _Placed(Checked):
    """What bodies and regions share: a `shape` at a `position`, turned by `angle_deg`."""

    shape: Any
    position: Any
    angle_deg: Any

    def __post_init__(self) -> None:
        if hasattr(self.angle_deg, "as_rotvec"):  # a SciPy rotation
            object.__setattr__(self, "angle_deg", self.angle_deg.as_rotvec(degrees=True))
        super().__post_init__()

    def _check(self) -> None:
        label, ndim = type(self).__name__, self.shape.ndim
        if self.position is None:
            object.__setattr__(self, "position", (0.0,) * ndim)
        if len(self.position) != ndim:
            raise CaseError(
                f"{label}.position needs {ndim} numbers for a {ndim}D "
                f"{type(self.shape).__name__}, not {len(self.position)}"
            )
        if ndim == 2 and isinstance(self.angle_deg, tuple):
            raise CaseError(f"{label}.angle_deg must be one number for a 2D shape")


@dataclass(frozen=True)
class Body(_Placed):
    """A solid in the flow. Bodies may overlap, touch, and cross the domain's edge.

    The shape is turned about its own origin by `angle_deg`, anticlockwise, and that origin goes
    to `position`. In 3D the angle may be a rotation vector or a SciPy `Rotation`.
    """

    shape: Annotated[Shape, Expect("a shape such as Circle(0.5)")]
    position: OptionalVector = None
    angle_deg: Angle = 0.0
    wall: Annotated[Wall, Expect("SlipWall() or NoSlipWall()")] = field(default_factory=SlipWall)
    motion: Annotated[None, Expect("None: bodies are fixed")] = None
    name: Name = None


Span = Annotated[
    tuple[Any, Any] | None, Expect("a pair (low, high); either may be infinite or None")
]


@dataclass(frozen=True)
class Region(_Placed):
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
