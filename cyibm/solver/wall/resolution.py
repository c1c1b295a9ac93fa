"""Finding the parts and gaps that are too thin for the grid."""

import math
from collections.abc import Iterator

import numpy as np

from cyibm.case.boundaries import SIDES
from cyibm.case.case import Case
from cyibm.kernels.geometry.wetted_fraction import Wetted
from cyibm.solver.bodies.placement import Placement
from cyibm.solver.wall.immersed_boundary import ImmersedBoundary

_CELLS_WANTED = 3  # across a thin place: as many as there are ghost layers
_PARALLEL = math.cos(math.radians(4))


def thin_places(boundary: ImmersedBoundary) -> Iterator[str]:
    """A message for each body that has a part, or borders a gap, under a cell's diagonal across.

    Sharp noses and trailing edges are thin at their tips on any grid, and so is the gap beside a
    contact. So a place counts if its walls are nearly parallel, or if it is most of the body.
    """
    case, threads = boundary.context.case, boundary.context.threads
    for surface in boundary.surfaces:
        yield from _thin_places_on(surface.wetted, case, boundary.placement, threads)


def _thin_places_on(
    surface: Wetted, case: Case, placement: Placement, threads: int
) -> Iterator[str]:
    block = placement.scene.block
    widths = case.grid._widths_at(surface.points)[:, block.axes]
    limit = np.linalg.norm(widths * surface.normals[:, block.axes], axis=1) * len(block.axes) ** 0.5
    lengths = surface.areas / case.grid._depth_at(surface.points[:, 1]).clip(1e-300)
    sizes = lengths / widths.max(axis=1) ** (block.ndim - 1)  # in cells
    count = len(case.bodies)
    whole = np.bincount(surface.body, lengths, count)
    along_flat_axis = np.abs(surface.normals[:, block.axes]).sum(axis=1) < 0.5
    for side, what in ((-1, "has a part"), (1, "borders a gap")):
        width, facing = _widths(placement, surface, side, limit, threads)
        if side == 1:
            width, facing = _with_side_walls(case, surface, width, facing)
        thin = (width < 0.99 * limit) & ~along_flat_axis
        mostly = np.bincount(surface.body, lengths * thin, count) > 0.6 * whole
        slab = np.bincount(surface.body, sizes * (thin & (facing > _PARALLEL)), count)
        thin &= mostly[surface.body] | (facing > _PARALLEL)
        for index in np.flatnonzero(mostly | (slab > (8 * block.ndim**0.5) ** (block.ndim - 1))):
            chosen = np.flatnonzero(thin & (surface.body == index))
            typical = chosen[np.argsort(width[chosen])[len(chosen) // 2]]
            yield _message(case, int(index), what, width[typical], surface.points[typical])


def _widths(
    placement: Placement, surface: Wetted, side: int, limit: np.ndarray, threads: int
) -> tuple[np.ndarray, np.ndarray]:
    """The distance to the next wall, through the solid (`side` -1) or the gas (1).

    Also the cosine of the angle between the two walls. The search starts with short steps, so as
    not to pass right through a thin sheet.
    """
    width, facing = np.full(len(surface.areas), np.inf), np.zeros(len(surface.areas))
    for step in np.outer([1 / 4, 1 / 2, 1], limit):
        points = surface.points + side * step[:, None] * surface.normals
        distance, normals, _ = placement.scene.query(points, threads)
        squareness = -np.vecdot(normals, surface.normals)
        through = (side * distance < 0) & (squareness > 0.2) & np.isinf(width)
        width[through] = np.maximum(
            step[through] - np.abs(distance[through]) / squareness[through], 0
        )
        facing[through] = squareness[through]
    return width, facing


def _with_side_walls(
    case: Case, surface: Wetted, width: np.ndarray, facing: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Count the gaps to the sides of the domain that are walls."""
    for name in case.boundaries:
        axis, high = divmod(SIDES.index(name), 2)
        if case.boundaries._has_wall(name):
            squareness = surface.normals[:, axis] * (1 if high else -1)
            gap = np.abs(surface.points[:, axis] - case.grid.ranges[axis][high])
            nearer = (squareness > _PARALLEL) & (gap < width)
            width, facing = np.where(nearer, gap, width), np.where(nearer, squareness, facing)
    return width, facing


def _message(case: Case, index: int, what: str, width: float, point: np.ndarray) -> str:
    grid = case.grid
    spacing = max(width, 1e-6 * min(grid.spacing)) / _CELLS_WANTED
    cells = tuple(
        max(count, math.ceil(count * here / spacing - 1e-6)) if count > 1 else 1
        for here, count in zip(grid._widths_at(point), grid.cells, strict=True)
    )
    place = ", ".join(f"{coordinate:.4g}" for coordinate in point[: grid.ndim])
    return (
        f"{case._label(index)} {what} {width:.3g} across near ({place}), too thin for this grid; "
        f"it needs a spacing of {spacing:.3g} or less, which is cells={cells}"
    )
