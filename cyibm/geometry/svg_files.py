"""SVG drawings. The solid is the ink that a viewer shows, and what its lines enclose."""

from typing import Any

import numpy as np
import shapely

from cyibm.geometry.outlines import (
    is_box,
    is_one_figure,
    loops_of_solid,
    nested,
    outlines_of,
    sizes_of,
    without_frames,
)
from cyibm.geometry.svg_marks import WHITE, Mark, read_marks

_FILLS_THE_PAGE = 0.8  # the share of its area that a background or a frame has


def read_svg(data: bytes) -> list[np.ndarray]:
    """In metres if the page's size has a unit, and otherwise in pixels."""
    marks, sheet, scale = read_marks(data)
    if sheet is not None:  # scraps lie beside the page
        marks = [each for each in marks if _box_of(each.curves).intersects(sheet)] or marks
    marks, paper = _without_backgrounds(marks, sheet)
    if all(_is_blank(each, paper) and not _has_line(each, paper) for each in marks):
        paper = np.nan  # a white shape on nothing

    ink = _painted([each for each in marks if each.area is not None and not each.is_bare], paper)
    filled = ink | nested([each.area for each in marks if each.is_bare])
    drawn = [each for each in marks if _has_line(each, paper) and _is_blank(each, paper)]
    areas = outlines_of([curve for each in drawn for curve in each.curves], filled.area)
    areas, filled = _within_frames(areas, filled)
    areas = without_frames(
        areas, lambda outer, rest: _is_frame(outer, rest, sheet) or is_one_figure(rest)
    )
    return [loop * scale for loop in loops_of_solid(nested(areas) | filled)]


def _box_of(curves: list[np.ndarray]) -> Any:
    return shapely.MultiPoint(np.vstack(curves)).envelope


def _is_blank(mark: Mark, paper: float) -> bool:
    """Whether it has no fill, or the paper's."""
    return mark.area is None or abs(mark.lightness - paper) < 1 - WHITE


def _has_line(mark: Mark, paper: float) -> bool:
    return mark.stroke is not None and not abs(mark.stroke - paper) < 1 - WHITE


def _without_backgrounds(marks: list[Mark], sheet: Any) -> tuple[list[Mark], float]:
    """The rest, and the lightness of the paper under them.

    A background is a rectangle under all else that fills the page, or that is white, or lighter
    than all that is on it.
    """
    paper = 1.0
    while len(marks) > 1 and (area := marks[0].area) is not None and is_box(area, 0.97):
        if marks[0].is_bare or not area.contains(_box_of(marks[1].curves).centroid):
            break
        on_top = [each.lightness for each in marks[1:] if each.area is not None]
        is_lighter = marks[0].lightness > max(on_top, default=WHITE) or marks[0].lightness > WHITE
        if marks[0].is_stroked and not on_top:  # an outline, if anything
            break
        is_page = _fills(area, sheet, _FILLS_THE_PAGE if on_top else 0.99)
        if not is_page and not (is_lighter and _holds(area, marks[1:])):
            break
        marks, paper = marks[1:], marks[0].lightness
    return marks, paper


def _holds(area: Any, marks: list[Mark]) -> bool:
    return area.envelope.buffer(1e-3 * area.length).covers(
        _box_of([c for m in marks for c in m.curves])
    )


def _fills(area: Any, sheet: Any, share: float = _FILLS_THE_PAGE) -> bool:
    return sheet is not None and (area & sheet).area > share * sheet.area


def _within_frames(areas: list[Any], filled: Any) -> tuple[list[Any], Any]:
    """A box of lines round the largest fill is a frame. It goes, with the labels outside it."""
    parts = shapely.get_parts(filled)
    if len(parts) > 1 or areas:  # a frame may be a fill, of a thin ring
        rims = shapely.polygons(shapely.get_exterior_ring(parts))
        is_ring = [
            is_box(rim) and part.area < 0.15 * rim.area
            for part, rim in zip(parts, rims, strict=True)
        ]
        held = shapely.union_all([*parts[~np.array(is_ring, bool)], *areas])
        parts = parts[~(np.array(is_ring, bool) & shapely.contains(rims, held))]
    largest = max(parts, key=shapely.area, default=shapely.Polygon())
    for frame in [each for each in areas if is_box(each) and each.contains(largest)]:
        areas = [each for each in areas if each is not frame and each.intersects(frame)]
        parts = parts[shapely.intersects(frame, parts) | (shapely.area(parts) > 0.1 * largest.area)]
    return areas, shapely.union_all(parts)


def _is_frame(outer: Any, rest: list[Any], sheet: Any) -> bool:
    """A plate may fill its page too, but then has holes that are small, or leave only a rim."""
    if len(rest) == 1 and _fills(outer, sheet, 0.99):  # it is the page's own edge
        return True
    sizes = sizes_of([outer, rest[0]])
    return _fills(outer, sheet) and sizes[1] > sizes[0] / 4 and rest[0].area < outer.area / 2


def _painted(marks: list[Mark], paper: float) -> Any:
    """The ink that is left, where a fill of the paper's colour rubs out what is under it."""
    areas = np.array([*(each.area for each in marks), None])[:-1]
    is_blank = np.array([_is_blank(each, paper) for each in marks], bool)
    left = areas.copy()
    for rubber, under in shapely.STRtree(areas).query(areas).T:
        if under < rubber and is_blank[rubber]:
            left[under] -= areas[rubber]
    return shapely.union_all(left[~is_blank])
