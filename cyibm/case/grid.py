"""The Cartesian grid."""

import math
from typing import Annotated

import numpy as np
from annotated_types import Ge, Le, Len

from cyibm.checks import Checked, Expect, description
from cyibm.errors import CaseError

Range = Annotated[tuple[float, float], Expect("a pair of finite numbers, (low, high)")]


@description
class Grid(Checked):
    """A uniform Cartesian grid, with values at the centres of its cells.

    Args:
        x, y: The domain's ranges, each (low, high) [m].
        z: The third range [m]. Default: None, for 2D.
        cells: How many along each axis. It has no default. Nothing varies along an axis of one
            cell, so (400, 1) is a 1D grid.

    Example:
        >>> ib.Grid(x=(0, 2), y=(0, 1), cells=(40, 20)).spacing
        (0.05, 0.05)
    """

    x: Range
    y: Range
    z: Annotated[Range | None, Expect("a pair of finite numbers, (low, high)")] = None
    cells: Annotated[
        tuple[Annotated[int, Ge(1), Le(10**9)], ...],
        Len(2, 3),
        Expect("a whole number from 1 to 10^9 for each axis, such as (600, 300)"),
    ] = ()

    def _check(self) -> None:
        for name, (low, high) in zip("xyz", self.ranges, strict=False):
            if not 0 < high - low < math.inf:
                raise CaseError(f"Grid.{name} must run from low to high, not ({low:g}, {high:g})")
        if len(self.cells) != self.ndim:
            remedy = "give z as well" if self.ndim == 2 else "give the cells along z"
            raise CaseError(
                f"Grid.cells has {len(self.cells)} numbers but the grid has {self.ndim} axes; "
                f"{remedy}, or leave z out of both"
            )
        if max(self.cells) == 1:
            raise CaseError("Grid.cells must be more than 1 along some axis")

    @property
    def ranges(self) -> tuple[tuple[float, float], ...]:
        """(low, high) for each axis [m]."""
        return (self.x, self.y) if self.z is None else (self.x, self.y, self.z)

    @property
    def ndim(self) -> int:
        """2 or 3."""
        return len(self.ranges)

    @property
    def spacing(self) -> tuple[float, ...]:
        """A cell's width along each axis [m]."""
        return tuple(
            (high - low) / cells for (low, high), cells in zip(self.ranges, self.cells, strict=True)
        )

    @property
    def centre(self) -> tuple[float, ...]:
        """The middle of the domain [m]."""
        return tuple((low + high) / 2 for low, high in self.ranges)

    def coordinates(self) -> tuple[np.ndarray, ...]:
        """The cell centres along each axis [m]."""
        return tuple(
            centre + (np.arange(cells) - (cells - 1) / 2) * spacing
            for centre, cells, spacing in zip(self.centre, self.cells, self.spacing, strict=True)
        )

    def mesh(self) -> tuple[np.ndarray, ...]:
        """An array of coordinates [m] for each axis, shaped like the fields."""
        return tuple(np.meshgrid(*self.coordinates(), indexing="ij"))
