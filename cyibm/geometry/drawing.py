"""Triangles and loops that show a shape. The solver never uses them."""

from typing import Any

import numpy as np

from cyibm.geometry.frames import spatial

_SECTORS = 64


def loops_of(outline: Any) -> list[np.ndarray]:
    """The open loops of a shapely area, each with the solid on its left."""
    import shapely

    rings = shapely.get_rings(shapely.get_parts(shapely.orient_polygons(outline)))
    return [shapely.get_coordinates(ring)[:-1] for ring in rings]


def filled(outline: Any) -> np.ndarray:
    """The triangles, [n, 3, 3] at z = 0 and anticlockwise, that cover a shapely area."""
    import shapely

    pieces = shapely.orient_polygons(shapely.constrained_delaunay_triangles(outline))
    return spatial(shapely.get_coordinates(pieces).reshape(-1, 4, 2)[:, :3])


def prism(outline: Any, depth: float) -> np.ndarray:
    lift, cap = np.array([0, 0, depth / 2]), filled(outline)
    rims = [spatial(np.vstack([loop, loop[:1]])) for loop in loops_of(outline)]
    sides = [_sheet(np.stack([rim - lift, rim + lift], axis=1)) for rim in rims]
    return np.concatenate([cap + lift, cap[:, ::-1] - lift, *sides])


def lathed(x: np.ndarray, radius: np.ndarray) -> np.ndarray:
    """A profile, given from its low-x end, turned about the x axis."""
    angle = np.linspace(0, 2 * np.pi, _SECTORS + 1)[:, None]
    parts = np.broadcast_arrays(x, radius * np.cos(angle), radius * np.sin(angle))
    return _sheet(np.stack(parts, axis=-1))


def _sheet(points: np.ndarray) -> np.ndarray:
    """Two triangles for each cell of a net of points, [rows, columns, 3]."""
    a, b, c, d = points[:-1, :-1], points[1:, :-1], points[1:, 1:], points[:-1, 1:]
    return np.stack([a, b, c, a, c, d], axis=-2).reshape(-1, 3, 3)
