"""The Cartesian grid."""

import math
from dataclasses import dataclass, field
from typing import Annotated

import numpy as np
from annotated_types import Ge, Le, Len

from cyibm.checks import Checked, Expect
from cyibm.errors import CaseError

Range = Annotated[tuple[float, float], Expect("a pair of finite numbers, (low, high)")]


@dataclass(frozen=True)
class Grid(Checked):
    """A uniform grid, with values at cell centres. Nothing varies along an axis of one cell."""

    x: Range
    y: Range
    z: Annotated[Range | None, Expect("a pair of finite numbers, (low, high)")] = None
    cells: Annotated[
        tuple[Annotated[int, Ge(1), Le(10**9)], ...],
        Len(2, 3),
        Expect("a whole number from 1 to 10^9 for each axis, such as (600, 300)"),
    ] = field(default=())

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
        """(low, high) for each axis."""
        return (self.x, self.y) if self.z is None else (self.x, self.y, self.z)

    @property
    def ndim(self) -> int:
        return len(self.ranges)

    @property
    def spacing(self) -> tuple[float, ...]:
        return tuple(
            (high - low) / cells for (low, high), cells in zip(self.ranges, self.cells, strict=True)
        )

    @property
    def centre(self) -> tuple[float, ...]:
        return tuple((low + high) / 2 for low, high in self.ranges)

    def coordinates(self) -> tuple[np.ndarray, ...]:
        """The cell centres along each axis."""
        return tuple(
            centre + (np.arange(cells) - (cells - 1) / 2) * spacing
            for centre, cells, spacing in zip(self.centre, self.cells, self.spacing, strict=True)
        )

    def mesh(self) -> tuple[np.ndarray, ...]:
        """Coordinate arrays shaped like the fields."""
        return tuple(np.meshgrid(*self.coordinates(), indexing="ij"))
