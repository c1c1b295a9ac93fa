"""How much of each cell lies in a region or a heat source, and of each face in a patch.

Zones lie in layers, later ones on top, and layer 0 is what none of them covers. A cell that an
edge passes through is cut into boxes: exactly at the ends of ranges, and along a shape's surface
by halving, until that is flat in each box.
"""

import functools
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from cyibm.case.boundaries import SIDES, Patch
from cyibm.case.case import Case
from cyibm.case.grid import Grid
from cyibm.case.regions import Zone
from cyibm.errors import CaseError
from cyibm.solver.grid.partition import Partition

_ROUND_OFF = 1e-9  # of a box: an edge this near its face lies on it
_PER_CELL, _PER_SHAPE = 4, 32  # the smallest boxes, across a cell and across a shape
_LEVELS = 2**20  # that a box's fraction is rounded to, which drops the rounding of its place
_MOST_BOXES = 1e5  # along one shape's surface, roughly


class Parts(NamedTuple):
    """One layer's parts of the cells that several layers share."""

    cells: np.ndarray  # flat indices
    shares: np.ndarray  # of the cell's volume, or of the face's area
    centres: np.ndarray  # [part, axis]


class Layers(NamedTuple):
    main: np.ndarray  # shaped like the cells: the layer that has most of each
    parts: list[Parts]

    def shares(self, layer: int) -> np.ndarray:
        """Shaped like the cells."""
        shares = (self.main == layer).astype(float)
        shares.flat[self.parts[layer].cells] = self.parts[layer].shares
        return shares


class _Boxes(NamedTuple):
    cell: np.ndarray
    share: np.ndarray  # of that cell, which halving keeps exact, so that mirror images are alike
    low: np.ndarray  # [box, axis]
    high: np.ndarray

    def split(self, chosen: np.ndarray, axis: int, lower: np.ndarray | float) -> "_Boxes":
        """With the `chosen` boxes cut down to their `lower` fractions, and the rest added."""
        cell, share, low, high = (np.concatenate([each, each[chosen]]) for each in self)
        first, second = np.flatnonzero(chosen), np.arange(len(chosen), len(cell))
        levels = (1 - lower) * low[first, axis] + lower * high[first, axis]
        low[second, axis] = high[first, axis] = levels
        share[first] *= lower
        share[second] *= 1 - lower
        return _Boxes(cell, share, low, high)

    def only(self, chosen: np.ndarray) -> "_Boxes":
        return _Boxes(*(each[chosen] for each in self))


def cell_layers(zones: Sequence[Zone], grid: Grid, partition: Partition) -> Layers:
    """Over the cells of this process's block."""
    spans = _spans(grid)
    spans[partition.axis] = spans[partition.axis][partition.layers]
    return _layers(zones, grid, spans)


def face_layers(case: Case, side: str) -> Layers:
    """Over a whole side, shaped like one layer of the grid's fields. Layer n is its nth patch."""
    patches = case.boundaries._patches(side)
    layers = _face_layers(patches, case.grid, side)
    for number in range(1, len(patches) + 1):
        if not (
            layers.shares(number).any()
            or _face_layers(patches[:number], case.grid, side).shares(number).any()
        ):
            raise CaseError(
                f"boundaries.{side}[{number}] holds no face of that side, nor any part of one; "
                "move the patch on to it"
            )
    return layers


def face_centres(case: Case, side: str) -> list[np.ndarray]:
    """An array of coordinates for each axis, shaped like one layer of the grid's fields."""
    axis, high = divmod(SIDES.index(side), 2)
    centres = list(case.grid.coordinates())
    centres[axis] = np.array([case.grid.ranges[axis][high]])
    return list(np.meshgrid(*centres, indexing="ij"))


def face_parts(case: Case, side: str) -> list[tuple[np.ndarray, np.ndarray]]:
    """For each of a side's conditions: its share of every face, and the centre of that share."""
    layers, found = face_layers(case, side), []
    for number, parts in enumerate(layers.parts):
        centres = np.stack([each.ravel() for each in face_centres(case, side)], axis=1)
        centres[parts.cells] = parts.centres
        found.append((layers.shares(number).ravel(), centres))
    return found


@functools.lru_cache(24)
def _face_layers(patches: tuple[Patch, ...], grid: Grid, side: str) -> Layers:
    axis, high = divmod(SIDES.index(side), 2)
    spans = _spans(grid)
    spans[axis] = np.full((1, 2), grid.ranges[axis][high])
    return _layers(patches, grid, spans)


def _spans(grid: Grid) -> list[np.ndarray]:
    """For each axis, [cell, (low, high)]."""
    return [np.column_stack([faces[:-1], faces[1:]]) for faces in grid.faces()]


def _layers(zones: Sequence[Zone | Patch], grid: Grid, spans: list[np.ndarray]) -> Layers:
    main = np.zeros([len(each) for each in spans], np.min_scalar_type(len(zones)))
    is_cut = np.zeros(main.shape, bool)
    for layer, zone in enumerate(zones, 1):
        fills, touches = _reach(zone, grid, spans)
        main[fills] = layer
        is_cut = (is_cut | touches) & ~fills
    cut = np.flatnonzero(is_cut)
    ends = np.stack([each[n] for each, n in zip(spans, is_cut.nonzero(), strict=True)], axis=1)
    boxes = _Boxes(np.arange(len(cut)), np.ones(len(cut)), ends[..., 0], ends[..., 1])
    for zone in zones:
        boxes = _cut_along(zone, grid, boxes)

    rest, centres = boxes.share.copy(), (boxes.low + boxes.high) / 2
    if grid.axisymmetric:  # the axis itself has no area, but may have patches
        rest *= np.where(centres[:, 1] > 0, centres[:, 1], 1)
        rest /= np.bincount(boxes.cell, rest)[boxes.cell]
    parts, largest = list[Parts](), np.zeros(len(cut))
    for layer in range(len(zones), -1, -1):
        taken = rest * (_fractions(zones[layer - 1], grid, boxes) if layer else 1)
        rest, shares = rest - taken, np.bincount(boxes.cell, taken, len(cut))
        moments = np.transpose([np.bincount(boxes.cell, taken * x, len(cut)) for x in centres.T])
        has = shares > 0
        parts.insert(0, Parts(cut[has], shares[has], moments[has] / shares[has, None]))
        main.flat[cut[shares > largest]], largest = layer, np.maximum(shares, largest)
    cells, counts = np.unique(np.concatenate([each.cells for each in parts]), return_counts=True)
    shared = [np.isin(each.cells, cells[counts > 1]) for each in parts]
    return Layers(
        main,
        [Parts(*(column[n] for column in each)) for each, n in zip(parts, shared, strict=True)],
    )


def _reach(
    zone: Zone | Patch, grid: Grid, spans: list[np.ndarray]
) -> tuple[np.ndarray, np.ndarray]:
    """The cells that a zone surely fills, and those that it may touch."""
    fills, touches = np.ones((2, *(len(each) for each in spans)), bool)
    for axis, (span, (low, high)) in enumerate(
        zip(_ranges(zone, grid), map(np.transpose, spans), strict=True)
    ):
        along = np.where(np.arange(len(spans)) == axis, -1, 1)
        fills &= ((span[0] <= low) & (high <= span[1])).reshape(along)
        touches &= ((span[0] <= high) & (low <= span[1])).reshape(along)
    if zone._extents is not None:
        for first in np.flatnonzero(touches.reshape(len(touches), -1).any(axis=1)):  # spares memory
            others = touches[first].nonzero()
            cells = np.full(len(others[0]), first), *others
            ends = np.stack([each[n] for each, n in zip(spans, cells, strict=True)], axis=1)
            distance = zone._nearest(ends.mean(axis=2))[0]
            radius = np.linalg.norm(np.ptp(ends, axis=2), axis=1) / 2
            fills[cells] &= distance < -radius
            touches[cells] = distance < radius
    return fills, touches


def _ranges(zone: Zone | Patch, grid: Grid) -> np.ndarray:
    """[axis, (low, high)], wider by a rounding error so that a patch may end on its own side."""
    spans = [span or (-math.inf, math.inf) for span in (zone.x, zone.y, zone.z)[: grid.ndim]]
    return spans + _ROUND_OFF * min(grid.spacing) * np.array([-1, 1])


def _cut_along(zone: Zone | Patch, grid: Grid, boxes: _Boxes) -> _Boxes:
    for axis, span in enumerate((zone.x, zone.y, zone.z)):
        for level in span or ():
            low, high = boxes.low[:, axis], boxes.high[:, axis]
            is_crossed = np.minimum(level - low, high - level) > _ROUND_OFF * (high - low)
            boxes = boxes.split(
                is_crossed, axis, (level - low[is_crossed]) / (high - low)[is_crossed]
            )
    if zone._extents is None:
        return boxes
    smallest, done = _smallest_box(zone._extents, grid), []
    while len(boxes.cell):
        widths = boxes.high - boxes.low
        distance = zone._nearest((boxes.low + boxes.high) / 2)[0]
        goes_on = abs(distance) < np.linalg.norm(widths, axis=1) / 2
        goes_on &= widths.max(axis=1) > smallest
        done.append(boxes.only(~goes_on))
        boxes = boxes.only(goes_on)
        for axis in range(grid.ndim):
            boxes = boxes.split(boxes.high[:, axis] - boxes.low[:, axis] > smallest, axis, 0.5)
    return _Boxes(*map(np.concatenate, zip(boxes, *done, strict=True)))


def _smallest_box(extents: np.ndarray, grid: Grid) -> float:
    shown = np.minimum(extents, np.ptp(grid.ranges, axis=1).max())
    surface = 2 * sum(np.delete(shown, axis).prod() for axis in range(grid.ndim))
    wanted = min(min(grid.spacing) / _PER_CELL, extents.min() / _PER_SHAPE)
    # A little over, so that rounding cannot halve a box on one side of a symmetric case alone.
    return 1.001 * max(wanted, (surface / _MOST_BOXES) ** (1 / (grid.ndim - 1)))


def _fractions(zone: Zone | Patch, grid: Grid, boxes: _Boxes) -> np.ndarray:
    """How much of each box lies in a zone that they have been cut along."""
    centres, (low, high) = (boxes.low + boxes.high) / 2, _ranges(zone, grid).T
    inside = ((low <= centres) & (centres <= high)).all(axis=1)
    fractions = inside.astype(float)
    if zone._extents is not None:
        distance, normal = zone._nearest(centres[inside])
        depth = np.linalg.norm(
            normal * (boxes.high - boxes.low)[inside], axis=1
        )  # along the normal
        ramp = 0.5 - distance / np.maximum(depth, 1e-300 + _ROUND_OFF * abs(distance))
        fractions[inside] = np.round(ramp.clip(0, 1) * _LEVELS) / _LEVELS
    return fractions
