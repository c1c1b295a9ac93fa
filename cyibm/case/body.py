"""A shape put in the flow."""

from dataclasses import field
from typing import Annotated

from cyibm.case.boundaries import SlipWall, Wall
from cyibm.case.motion import Free, Prescribed
from cyibm.case.values import varies_in_time
from cyibm.checks import Expect, Name, OptionalPositive, OptionalVector, description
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
        reference_area: What its force coefficients are based on [m²]; in 2D, a length. Default: in
            2D the `reference_length`, and otherwise the `reference_size` of the solid in the flow.
        reference_length: What its moment coefficient is also divided by [m]. Default: in 2D the
            `reference_area`, and in 3D the shape's extent along x.
        moment_centre: The point that this moment is about, in the shape's own frame [m]. Default:
            the shape's origin.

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
    reference_area: OptionalPositive = None
    reference_length: OptionalPositive = None
    moment_centre: OptionalVector = None

    def _check(self) -> None:
        super()._check()
        if isinstance(self.motion, Free) and not self.shape._is_bounded:
            raise CaseError("Body.motion: an Outside has infinite mass; use Prescribed, not Free")
        ndim = self.shape.ndim
        if self.moment_centre is not None and len(self.moment_centre) != ndim:
            raise CaseError(f"Body.moment_centre needs {ndim} numbers for a {ndim}D shape")
        if varies_in_time(self.wall._values, ndim):
            raise CaseError(
                "Body.wall cannot vary in time, as a side can; use sim.change_body between steps"
            )
        for name, value in self.motion.__getstate__().items() if self.motion else ():
            if isinstance(value, tuple) and ("ang" in name or "axis" in name) and ndim == 2:
                raise CaseError(f"Body.motion.{name} must be one number for a 2D shape")
            if isinstance(value, tuple) and len(value) != ndim:
                raise CaseError(f"Body.motion.{name} needs {ndim} numbers for a {ndim}D shape")
