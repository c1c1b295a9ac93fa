"""The straight-sided 2D shapes."""

import math
from functools import cached_property, reduce
from typing import Annotated, Any

import numpy as np
from annotated_types import Gt, Lt

from cyibm.checks import Expect, Positive, description
from cyibm.errors import CaseError
from cyibm.geometry.drawing import loops_of
from cyibm.geometry.elements import EVERYWHERE, Elements, along_segments
from cyibm.geometry.frames import spatial
from cyibm.geometry.moments import Moments
from cyibm.geometry.shape import Bounds, PlaneShape
from cyibm.kernels.geometry.facets import Segments
from cyibm.kernels.geometry.surfaces import Surface

Points = tuple[tuple[float, float], ...]
HalfAngle = Annotated[float, Gt(0), Lt(90), Expect("between 0 and 90")]

SAME_POINT = 1e-9  # of the outline's size


class Outlined(PlaneShape):
    """A shape that is its `_outline`."""

    @property
    def _corners(self) -> Any:
        """The points of the outline, in either direction, unless `_outline` is given."""
        raise NotImplementedError

    @cached_property
    def _outline(self) -> Any:
        import shapely

        return shapely.Polygon(self._corners)

    @property
    def area(self) -> float:
        return float(self._outline.area)

    @property
    def bounds(self) -> Bounds:
        return self._outline.bounds[:2], self._outline.bounds[2:]

    @cached_property
    def _segments(self) -> np.ndarray:
        """[n, (start, end), 2], with the solid on the left."""
        loops = loops_of(self._outline)
        return np.concatenate([np.stack([loop, np.roll(loop, -1, axis=0)], 1) for loop in loops])

    @property
    def _moments(self) -> Moments:
        segments = spatial(self._segments)
        apex = segments[0, 0]
        sizes = np.cross(segments[:, 0] - apex, segments[:, 1] - apex)[:, 2] / 2
        return Moments.of_cones(apex, sizes, segments, 2)

    @cached_property
    def _surface(self) -> Surface:
        return Segments(spatial(self._segments[:, [0, 1, 1]]))

    def _elements(self, spacing: float, window: np.ndarray = EVERYWHERE) -> Elements:
        return along_segments(self._segments, spacing, window)


@description
class Rectangle(Outlined):
    """A rectangle about the origin.

    Args:
        width, height: Its sizes along x and y [m].
    """

    width: Positive
    height: Positive

    @property
    def _corners(self) -> Points:
        x, y = self.width / 2, self.height / 2
        return (-x, -y), (x, -y), (x, y), (-x, y)


@description
class Wedge(Outlined):
    """An isosceles triangle with its nose at the origin, pointing to -x.

    Args:
        length: From the nose to the base [m].
        half_angle_deg: Between the axis and each face [degrees].
    """

    length: Positive
    half_angle_deg: HalfAngle

    @property
    def _corners(self) -> Points:
        y = self.length * math.tan(math.radians(self.half_angle_deg))
        return (0, 0), (self.length, -y), (self.length, y)


@description
class Polygon(Outlined):
    """The area within an outline.

    Args:
        points: The corners (x, y) [m], in either direction. The first need not be repeated.
        loops: Further outlines. They cut holes where they lie inside the solid, and add parts where
            they do not. Default: none.

    Example:
        >>> ib.Polygon([(0, 0), (2, 0), (2, 1)]).area
        1.0
    """

    points: Annotated[Points, Expect("a list of (x, y) pairs of finite numbers")]
    loops: Annotated[tuple[Points, ...], Expect("a list of lists of (x, y) pairs")] = ()

    def _check(self) -> None:
        for label, loop in [("points", self.points), *(("loops", loop) for loop in self.loops)]:
            if fault := loop_fault(np.array(loop).reshape(-1, 2)):
                raise CaseError(f"Polygon.{label}: {fault[1]} (at point {fault[0] + 1})")
        if self._outline.is_empty:
            raise CaseError("Polygon.loops cut away the whole polygon; leave some of it")

    @property
    def _corners(self) -> np.ndarray:
        return _without_repeats(self.points)

    @cached_property
    def _outline(self) -> Any:
        import shapely

        loops = [self._corners, *map(_without_repeats, self.loops)]
        areas = list(map(shapely.Polygon, loops))
        while len(areas) > 1:  # in pairs, so that the time does not grow as the square
            areas = [
                reduce(shapely.symmetric_difference, areas[n : n + 2])
                for n in range(0, len(areas), 2)
            ]
        return areas[0]


def distinct(points: np.ndarray) -> np.ndarray:
    """The indices of a loop's points without repeats, the one that closes it included."""
    if len(points) < 2:
        return np.arange(len(points))
    tolerance = SAME_POINT * np.ptp(points, axis=0).max()
    kept = np.flatnonzero(np.abs(np.diff(points, axis=0, prepend=np.inf)).max(axis=1) > tolerance)
    closes = len(kept) > 1 and np.abs(points[kept[-1]] - points[0]).max() <= tolerance
    return kept[:-1] if closes else kept


def _without_repeats(points: Points) -> np.ndarray:
    return np.array(points)[distinct(np.array(points))]


def loop_fault(points: np.ndarray) -> tuple[int, str] | None:
    """Why these points make no outline, and the index of the point nearest the fault."""
    import shapely

    kept = distinct(points)
    if len(kept) < 3:
        return 0, f"an outline needs at least 3 different points, not {len(kept)}"
    loop = points[kept]
    if shapely.MultiPoint(loop).convex_hull.area <= SAME_POINT * np.ptp(loop, axis=0).max() ** 2:
        return 0, "the points lie on one line; an outline must enclose an area"
    reason = shapely.is_valid_reason(shapely.Polygon(loop))
    if "[" not in reason:
        return None
    place = np.array(reason.partition("[")[2].rstrip("]").split(), dtype=float)
    index = kept[np.linalg.norm(loop - place, axis=1).argmin()]
    return int(index), (
        f"the outline crosses itself near ({place[0]:.6g}, {place[1]:.6g}); "
        "list the points in order round the shape"
    )
