"""Choices of method."""

from dataclasses import dataclass, field
from typing import Annotated, Literal

from annotated_types import Ge, Gt, Le

from cyibm.checks import Checked, Expect, Flag, Positive


@dataclass(frozen=True)
class ThreeStep(Checked):
    """The ghost reconstruction of Mo, Lien, Zhang and Cronin (2018).

    Gas nodes within `radius` cells of the image point are weighted by 1 / distance^`power`.

    The printed equations give a heat flux that is wrong on any grid at a wall with a non-zero
    Neumann or a Robin condition, so by default such a gradient acts over the stencil's true
    distance from the wall; `as_printed` restores them. They come in two forms, and `synchronous`
    picks the one that solves the wall condition and the correction together. For adiabatic and
    isothermal walls without gravity, as in all the paper's cases, neither switch changes anything.
    """

    power: Annotated[float, Ge(0), Le(16), Expect("a number from 0 to 16")] = 2.0
    radius: Annotated[float, Gt(0), Le(8), Expect("a number of cells above 0, up to 8")] = 2.0
    synchronous: Flag = False
    as_printed: Flag = False


@dataclass(frozen=True)
class LeastSquares(Checked):
    """The same three steps, made second order on curved and moving walls.

    In smooth flow it fits the gas by least squares and imposes the normal momentum balance; near
    shocks, corners and gaps it falls back to a compact convex stencil. Each side of a thin part
    sees its own wall.
    """


@dataclass(frozen=True)
class Numerics(Checked):
    """The time step is `cfl` over the largest sum, across the axes, of (|u| + c) / h.

    `flux` is "weno" for the paper's WENO5 at every face, or "hybrid" to use the linear fifth-order
    flux, which WENO5 tends to, wherever the flow is smooth.
    """

    cfl: Positive = 0.9
    precision: Annotated[Literal["double", "single"], Expect('"double" or "single"')] = "double"
    reconstruction: Annotated[ThreeStep | LeastSquares, Expect("LeastSquares() or ThreeStep()")] = (
        field(default_factory=LeastSquares)
    )
    flux: Annotated[Literal["hybrid", "weno"], Expect('"hybrid" or "weno"')] = "hybrid"
