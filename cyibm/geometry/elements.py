"""Surface elements: the quadrature on which loads are summed."""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from cyibm.geometry.frames import spatial

EVERYWHERE = np.array([[-np.inf] * 3, [np.inf] * 3])


class Elements(NamedTuple):
    """Small flat pieces of a surface. `spans` are two edge vectors; in 2D the second is zero."""

    points: np.ndarray
    normals: np.ndarray
    areas: np.ndarray
    spans: np.ndarray

    def where(self, chosen: np.ndarray) -> "Elements":
        return Elements(*(values[chosen] for values in self))

    def cones(self, apex: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The signed volumes, and the bases, of the thin cones from `apex` to 3D elements."""
        sizes = self.areas * np.vecdot(self.points - apex, self.normals) / 3
        return sizes, np.repeat(self.points[:, None], 3, axis=1)


def joined(parts: Iterable[Elements]) -> Elements:
    return Elements(*(np.concatenate(values) for values in zip(*parts, strict=True)))


def ranks(counts: np.ndarray) -> np.ndarray:
    """0, 1, ... counts[0] - 1, then 0, 1, ... counts[1] - 1, and so on."""
    return np.arange(counts.sum()) - (counts.cumsum() - counts).repeat(counts)


def round_count(length: np.ndarray | float, spacing: float) -> np.ndarray:
    """How many pieces a closed curve gets: a multiple of 4, to keep its mirror symmetries."""
    return 4 * np.maximum(np.ceil(np.divide(length, 4 * spacing) - 1e-9), 4).astype(int)


def along_curve(points: np.ndarray, steps: np.ndarray) -> Elements:
    """Elements at 2D `points` with tangent vectors `steps`; the solid is on their left."""
    points, steps = spatial(points), spatial(steps)
    lengths = np.linalg.norm(steps, axis=1)
    normals = np.cross(steps, [0, 0, 1]) / lengths[:, None]
    return Elements(points, normals, lengths, np.stack([steps, 0 * steps], axis=1))


def along_segments(segments: np.ndarray, spacing: float, window: np.ndarray) -> Elements:
    """Divide 2D segments, [n, (start, end), 2], evenly, after cutting them to the window."""
    start, edge = segments[:, 0], segments[:, 1] - segments[:, 0]
    with np.errstate(divide="ignore", invalid="ignore"):
        crossings = (window[:, None, :2] - start) / edge
    first = np.fmax(np.fmax.reduce(crossings.min(axis=0), axis=1), 0).clip(max=1)
    last = np.fmin(np.fmin.reduce(crossings.max(axis=0), axis=1), 1).clip(min=first)
    start, edge = start + first[:, None] * edge, (last - first)[:, None] * edge
    counts = np.ceil(np.linalg.norm(edge, axis=1) / spacing - 1e-9).astype(int)
    steps = np.repeat(edge, counts, axis=0) / np.repeat(counts, counts)[:, None]
    points = np.repeat(start, counts, axis=0) + (ranks(counts) + 0.5)[:, None] * steps
    return along_curve(points, steps)


def revolved(profile: Elements, spacing: float, window: np.ndarray) -> Elements:
    """Turn the elements of a profile with y > 0 about the x axis."""
    x, radius = profile.points[:, 0], profile.points[:, 1]
    furthest = math.hypot(*np.abs(window[:, 1:]).max(axis=0))
    profile = profile.where((window[0, 0] <= x) & (x <= window[1, 0]) & (radius <= furthest))
    counts = round_count(2 * math.pi * profile.points[:, 1], spacing)
    ring = profile.where(np.repeat(np.arange(len(counts)), counts))
    sector = 2 * math.pi / np.repeat(counts, counts)
    cos, sin = np.cos((ranks(counts) + 0.5) * sector), np.sin((ranks(counts) + 0.5) * sector)

    def turn(vectors: np.ndarray) -> np.ndarray:
        return np.stack([vectors[:, 0], vectors[:, 1] * cos, vectors[:, 1] * sin], axis=1)

    arc = ring.points[:, 1] * sector
    around = np.stack([0 * arc, -arc * sin, arc * cos], axis=1)
    spans = np.stack([turn(ring.spans[:, 0]), around], axis=1)
    return Elements(turn(ring.points), turn(ring.normals), ring.areas * arc, spans)


def as_squares(points: np.ndarray, area_vectors: np.ndarray) -> Elements:
    """Elements of no particular outline, taken to be squares."""
    areas = np.linalg.norm(area_vectors, axis=1)
    normals = area_vectors / areas[:, None]
    along = np.cross(normals, np.eye(3)[np.abs(normals).argmin(axis=1)])
    along *= (np.sqrt(areas) / np.linalg.norm(along, axis=1))[:, None]
    return Elements(points, normals, areas, np.stack([along, np.cross(normals, along)], axis=1))


def area_vectors(triangles: np.ndarray) -> np.ndarray:
    return np.cross(triangles[:, 1] - triangles[:, 0], triangles[:, 2] - triangles[:, 0]) / 2


def over_triangles(triangles: np.ndarray, spacing: float, window: np.ndarray) -> Elements:
    """Halve long triangles until they are small, keeping those that reach into the window."""
    points, areas = [np.empty((0, 3))], [np.empty((0, 3))]
    while len(triangles):
        inside = (triangles.max(axis=1) >= window[0]) & (triangles.min(axis=1) <= window[1])
        triangles = triangles[inside.all(axis=1)]
        lengths = np.linalg.norm(np.roll(triangles, -1, axis=1) - triangles, axis=2)
        small = lengths.max(axis=1) <= spacing
        points.append(triangles[small].mean(axis=1))
        areas.append(area_vectors(triangles[small]))
        order = (lengths[~small].argmax(axis=1)[:, None] + np.arange(3)) % 3
        a, b, c = np.take_along_axis(triangles[~small], order[:, :, None], axis=1).swapaxes(0, 1)
        middle = (a + b) / 2
        triangles = np.concatenate([np.stack([a, middle, c], 1), np.stack([middle, b, c], 1)])
    area = np.concatenate(areas)
    real = np.linalg.norm(area, axis=1) > 0
    return as_squares(np.concatenate(points)[real], area[real])


def merged(elements: Elements, spacing: float) -> Elements:
    """Join neighbours that face the same way, so that a fine mesh costs no more than a coarse."""
    # The odd offsets keep the faces of everyday solids off the boundaries between groups.
    keys = np.floor(np.hstack([elements.points / spacing + 0.318, 2 * elements.normals + 0.5]))
    order = np.lexsort(keys.T)
    points, normals, areas, _ = elements.where(order)
    starts = np.flatnonzero(np.diff(keys[order], axis=0, prepend=np.nan).any(axis=1))
    centres = np.add.reduceat(points * areas[:, None], starts)
    centres /= np.add.reduceat(areas, starts)[:, None]
    return as_squares(centres, np.add.reduceat(normals * areas[:, None], starts))
