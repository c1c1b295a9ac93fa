"""Parts of the domain: where the run starts with another state, and where heat is added."""

from typing import Annotated, Any

import numpy as np

from cyibm.case.state import State
from cyibm.checks import Expect, Function, OptionalVector, description
from cyibm.errors import CaseError
from cyibm.geometry.placed import Angle, Placed
from cyibm.geometry.shape import Shape

GivenState = Annotated[State, Expect("a State")]
Span = Annotated[
    tuple[Any, Any] | None, Expect("a pair (low, high); either may be infinite or None")
]
_OptionalShape = Annotated[Shape | None, Expect("a shape such as Circle(0.5)")]


class Zone(Placed):
    """The space within a placed shape, within ranges along the axes, or within both."""

    x: Any
    y: Any
    z: Any

    def _check(self) -> None:
        name = type(self).__name__
        if self.shape is not None:
            super()._check()
        elif self.position is not None or self.angle_deg:
            raise CaseError(f"{name}.position and {name}.angle_deg place a shape; give the shape")
        order_spans(self)

    @property
    def _extents(self) -> np.ndarray | None:
        """The sides of its shape's own box."""
        return None if self.shape is None else np.ptp(self.shape.bounds, axis=0)

    def _nearest(self, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The signed distance from points to its shape's surface, and the normal there."""
        rotation = self._frame[1][: self.shape.ndim, : self.shape.ndim]
        found = self.shape.nearest((points - self.position) @ rotation)
        return found.distance, found.normal @ rotation.T


@description
class Region(Zone):
    """A place where the run starts with another state: within a shape, within ranges, or both.

    A cell that it covers in part gets that part of its mass, momentum and energy.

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
    shape: _OptionalShape = None
    position: OptionalVector = None
    angle_deg: Angle = 0.0
    x: Span = None
    y: Span = None
    z: Span = None

    def _check(self) -> None:
        super()._check()
        if self.shape is self.x is self.y is self.z is None:
            raise CaseError("a Region needs a shape, or a range such as x=(0, 0.5)")


@description
class HeatSource(Zone):
    """Heat that is spread evenly over the gas in a place, by default the whole domain.

    All of it goes to the gas that is there at each step. While a moving body covers the whole
    place, it goes to the nearest gas.

    Args:
        power: The total [W]; in 2D, per unit depth. A number, a `Table` or a function of time.
            A negative power cools the gas, and stops the run if it takes more than that has.
        shape: The place's shape. Default: none, so only the ranges count.
        position: Where the shape's origin goes [m]. Default: the origin.
        angle_deg: The shape's turn [degrees], as for a `Body`. Default 0.
        x, y, z: Ranges (low, high) [m]. An end may be None or infinite. Default: unbounded.
    """

    power: Annotated[float | Function, Expect("a finite number, a Table or a function of time")]
    shape: _OptionalShape = None
    position: OptionalVector = None
    angle_deg: Angle = 0.0
    x: Span = None
    y: Span = None
    z: Span = None


def order_spans(owner: Any) -> None:
    """Check an owner's ranges x, y and z, and write open ends as infinities."""
    for name in "xyz":
        if (span := getattr(owner, name)) is not None:
            low = float("-inf") if span[0] is None else span[0]
            high = float("inf") if span[1] is None else span[1]
            if not ({type(low), type(high)} <= {int, float} and low < high):
                raise CaseError(
                    f"{type(owner).__name__}.{name} must be two numbers that run from low to "
                    f"high, not {span}"
                )
            object.__setattr__(owner, name, (low, high))
