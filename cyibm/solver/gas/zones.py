"""Which points lie in a region, a heat source or a patch."""

from typing import Any

import numpy as np

from cyibm.case.boundaries import SIDES, Patch
from cyibm.case.case import Case
from cyibm.case.grid import Grid
from cyibm.case.regions import Zone
from cyibm.errors import CaseError
from cyibm.solver.gas.evaluation import Position

_ON_EDGE = 1e-9  # in cells: a point this near an edge is inside, whatever rounding says


def in_zone(zone: Zone, grid: Grid, position: Position) -> np.ndarray:
    tolerance, ndim = _ON_EDGE * min(grid.spacing), grid.ndim
    inside = _in_ranges(zone, position, tolerance)
    if zone.shape is not None:
        rotation = zone._frame[1][:ndim, :ndim]
        for index in range(len(inside)):  # a slice at a time, to spare memory
            points = np.stack([coordinate[index] for coordinate in position], axis=-1)
            local = (points - zone.position) @ rotation
            inside[index] &= zone.shape.nearest(local).distance <= tolerance
    return inside


def in_patch(patch: Patch, grid: Grid, position: Position) -> np.ndarray:
    tolerance = _ON_EDGE * min(grid.spacing)
    inside = _in_ranges(patch, position, tolerance)
    if patch.centre is not None and patch.radius is not None:
        squares = sum((x - centre) ** 2 for x, centre in zip(position, patch.centre, strict=True))
        inside &= squares <= (patch.radius + tolerance) ** 2
    return inside


def face_centres(case: Case, side: str) -> list[np.ndarray]:
    """An array of coordinates for each axis, shaped like one layer of the grid's fields."""
    axis, high = divmod(SIDES.index(side), 2)
    centres = list(case.grid.coordinates())
    centres[axis] = np.array([case.grid.ranges[axis][high]])
    return list(np.meshgrid(*centres, indexing="ij"))


def condition_of_faces(case: Case, side: str) -> np.ndarray:
    """For each face, 0 if it has the side's own condition, and n if it has its nth patch's."""
    centres = face_centres(case, side)
    chosen = np.zeros(centres[0].shape, int)
    for index, patch in enumerate(case.boundaries._patches(side), 1):
        if not (inside := in_patch(patch, case.grid, centres)).any():
            raise CaseError(
                f"boundaries.{side}[{index}] holds no face of that side; move or widen the patch, "
                "or refine the grid"
            )
        chosen[inside] = index
    return chosen


def _in_ranges(owner: Any, position: Position, tolerance: float) -> np.ndarray:
    inside = np.ones(position[0].shape, bool)
    for span, coordinate in zip((owner.x, owner.y, owner.z), position, strict=False):
        if span is not None:
            inside &= (coordinate >= span[0] - tolerance) & (coordinate <= span[1] + tolerance)
    return inside
