"""Choices of method."""

import warnings
from dataclasses import field
from typing import Annotated, Literal

from annotated_types import Ge, Gt, Le

from cyibm.checks import Checked, Expect, Flag, Positive, description


@description
class ThreeStep(Checked):
    """The ghost reconstruction of Mo, Lien, Zhang and Cronin (2018): predict, enforce, correct.

    For adiabatic and isothermal walls without gravity, as in all the paper's cases, neither of the
    two switches changes anything.

    Args:
        power: The q of the weights 1 / distance^q. Default 2.
        radius: How far from the image point gas nodes are used [cells]. Default 2.
        synchronous: With `as_printed`, solve the last two steps together, by the paper's Eq. (21)
            and not Eq. (22). Alone it has no effect, and warns. Default False.
        as_printed: Let a given temperature gradient act over the image point's distance from the
            wall, as the paper does. That gives a wrong heat flux on any grid. Default False, which
            uses the distance of the stencil's centroid.
    """

    power: Annotated[float, Ge(0), Le(16), Expect("a number from 0 to 16")] = 2.0
    radius: Annotated[float, Gt(0), Le(8), Expect("a number of cells above 0, up to 8")] = 2.0
    synchronous: Flag = False
    as_printed: Flag = False

    def _check(self) -> None:
        if self.synchronous and not self.as_printed:
            warnings.warn(
                "ThreeStep.synchronous has no effect without as_printed=True: the default form "
                "already satisfies the wall condition and the correction together. For the "
                "paper's Eq. (21), write ThreeStep(synchronous=True, as_printed=True)",
                stacklevel=4,
            )

    @property
    def _stencil_radius(self) -> float:
        return self.radius


@description
class LeastSquares(Checked):
    """The paper's three steps, made second order on curved and moving walls.

    In smooth flow it fits the gas by least squares and imposes the normal momentum balance. Near
    shocks, corners and gaps it falls back on inverse-distance weights. Each side of a thin part
    sees its own wall.
    """

    @property
    def _stencil_radius(self) -> float:
        return 2


@description
class Numerics(Checked):
    """Choices of method.

    Args:
        cfl: The time step is this over the largest sum, across the axes, of (|u| + c) / h. Default
            0.9.
        precision: "double", or "single", which is faster. Default "double".
        reconstruction: How ghost nodes get their values: `LeastSquares()` or the paper's
            `ThreeStep()`. Default `LeastSquares()`.
        flux: "weno" for the paper's WENO5 at every face, or "hybrid" for the linear fifth-order
            flux wherever the flow is smooth. Default "hybrid".
    """

    cfl: Positive = 0.9
    precision: Annotated[Literal["double", "single"], Expect('"double" or "single"')] = "double"
    reconstruction: Annotated[ThreeStep | LeastSquares, Expect("LeastSquares() or ThreeStep()")] = (
        field(default_factory=LeastSquares)
    )
    flux: Annotated[Literal["hybrid", "weno"], Expect('"hybrid" or "weno"')] = "hybrid"
