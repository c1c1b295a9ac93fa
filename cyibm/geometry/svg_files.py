"""SVG drawings. The solid is the ink that a viewer shows, and what its lines enclose."""

import io
import re
from collections.abc import Iterator
from typing import Any, NamedTuple
from xml.etree import ElementTree

import numpy as np
import shapely
import svgelements as svg

from cyibm.errors import CaseError
from cyibm.geometry.outlines import (
    is_box,
    is_one_figure,
    loops_of_solid,
    nested,
    outlines_of,
    without_frames,
)
from cyibm.geometry.packed import expanded_count

MOST_ELEMENTS = 200_000
_CURVE_POINTS = 64  # on each curve of a path
_METRES_PER_PIXEL = 0.0254 / 96
_WHITE = 0.94  # the least lightness of paper
_FILLS_THE_PAGE = 0.8  # the share of its area that a background or a frame has
_UNDRAWN = ("marker", "mask", "symbol")  # unless they are used


class _Mark(NamedTuple):
    """A shape that a viewer shows, in pixels with y upward."""

    curves: list[np.ndarray]
    area: Any  # that is filled; None for lines alone
    lightness: float  # of that fill
    stroke: float | None  # its lightness, if it has one
    is_bare: bool  # it states no paint at all

    @property
    def is_stroked(self) -> bool:
        return self.stroke is not None


def read_svg(data: bytes) -> list[np.ndarray]:
    """In metres if the page's size has a unit, and otherwise in pixels."""
    page = svg.SVG.parse(io.BytesIO(_prepared(data)), reify=False, ppi=96, on_error="raise")
    stated = page.values["attributes"]
    sheet = None
    if "viewBox" in stated or re.search(r"\d(?!.*%)", stated.get("width", "")):
        sheet = shapely.box(0, -page.height, page.width, 0)
    marks = list(_marks(page, None))
    if sheet is not None:  # scraps lie beside the page
        marks = [each for each in marks if _box_of(each.curves).intersects(sheet)] or marks
    marks, paper = _without_backgrounds(marks, sheet)
    if all(_is_blank(each, paper) and not _has_line(each, paper) for each in marks):
        paper = np.nan  # a white shape on nothing

    ink = _painted([each for each in marks if each.area is not None and not each.is_bare], paper)
    bare = nested([each.area for each in marks if each.is_bare])
    drawn = [each for each in marks if _has_line(each, paper) and _is_blank(each, paper)]
    areas = outlines_of([curve for each in drawn for curve in each.curves], (ink | bare).area)
    areas, filled = _within_frames(areas, ink | bare)
    areas = without_frames(
        areas, lambda outer, rest: _is_frame(outer, rest, sheet) or is_one_figure(rest)
    )
    has_unit = re.search(r"(?i)\d\s*(mm|cm|in|pt|pc)\s*$", stated.get("width", ""))
    scale = _METRES_PER_PIXEL if has_unit else 1
    return [loop * scale for loop in loops_of_solid(nested(areas) | filled)]


def _prepared(data: bytes) -> bytes:
    """Without what svgelements would draw and a viewer would not; refused if it expands too far."""
    root = ElementTree.fromstring(data)
    named = {f"#{each.get('id')}": each for each in root.iter() if each.get("id")}

    def parts(element: Any) -> tuple[int, list[Any]]:
        links = [value for key, value in element.items() if key.endswith("href")]
        return 1, [*element, *(named[link] for link in links if link in named)]

    if expanded_count(root, parts) > MOST_ELEMENTS:
        raise CaseError(f"more than {MOST_ELEMENTS:,} elements, with their copies; simplify it")
    for parent in list(root.iter()):
        for child in list(parent):
            space, _, kind = child.tag.rpartition("}")
            if kind in _UNDRAWN:
                parent.remove(child)
                ElementTree.SubElement(parent, f"{space}}}defs".lstrip("}")).append(child)
    return ElementTree.tostring(root)


def _marks(element: Any, window: Any) -> Iterator[_Mark]:
    """In the order of painting. `window` is what clipping leaves, or None for everything."""
    values = element.values
    is_hidden = values.get("display") == "none" or _is_clear(values, "opacity")
    if is_hidden or _is_part_of_a_chart(element):
        return
    if getattr(element, "clip_path", None):
        shapes = [each for each in element.clip_path if isinstance(each, svg.Shape)]
        clip = shapely.union_all([_filled(_curves(each, element.transform), "") for each in shapes])
        window = clip if window is None else window & clip
    if isinstance(element, list):  # a group
        for child in element:
            yield from _marks(child, window)
    elif isinstance(element, svg.Shape) and values.get("visibility") not in ("hidden", "collapse"):
        curves, fill = _curves(element), _lightness(element, "fill")
        stroke = _lightness(element, "stroke") if element.stroke_width != 0 else None
        is_stroked = stroke is not None
        area = None if fill is None else _filled(curves, values.get("fill-rule", ""))
        area = area if area is None or window is None else area & window
        if curves and (is_stroked or (area is not None and area.area > 0)):
            is_bare = (
                not is_stroked
                and values.get("fill", "black") == "black"
                and _states_no_paint(element)
            )
            yield _Mark(
                curves, area if area is None or area.area else None, fill or 0, stroke, is_bare
            )


def _is_part_of_a_chart(element: Any) -> bool:
    """matplotlib's ticks, labels and spines, by the names that it gives them."""
    name = element.values["attributes"].get("id", "")
    if re.fullmatch(r"patch_\d+", name) and isinstance(element, list):
        return all(isinstance(each, svg.Path) and len(each) == 2 for each in element)
    return bool(re.fullmatch(r"matplotlib\.axis_\d+|(text|legend)_\d+", name))


def _states_no_paint(element: Any) -> bool:
    return not {"fill", "style", "class"} & element.values["attributes"].keys()


def _is_clear(values: dict[str, Any], opacity: str) -> bool:
    return float(str(values.get(opacity, 1)).replace("inherit", "1").rstrip("%")) < 1 - _WHITE


def _lightness(element: Any, paint: str) -> float | None:
    """Of its fill or its stroke, from 0 to 1; None if that does not show."""
    colour = getattr(element, paint)
    if colour is None or colour.value is None or colour.opacity < 1 - _WHITE:
        return None
    if _is_clear(element.values, f"{paint}-opacity"):
        return None
    return min(colour.red, colour.green, colour.blue) / 255


def _curves(shape: Any, outer: Any = None) -> list[np.ndarray]:
    """Points are transformed, and not arcs, which a skew leaves with the wrong axes."""
    m, curves = shape.transform * (outer or svg.Matrix()), []
    for part in svg.Path(*shape.segments(transformed=False)).as_subpaths():
        pieces = [
            each.npoint(np.linspace(0, 1, _CURVE_POINTS)[1:])
            if isinstance(each, svg.Curve)
            else [tuple(each.end)]
            for each in part
        ]
        curves.append(np.vstack(pieces).astype(float) @ [[m.a, -m.b], [m.c, -m.d]] + (m.e, -m.f))
    return curves


def _filled(curves: list[np.ndarray], rule: str) -> Any:
    """The area that SVG's rules fill: by the winding number, or by its being odd."""
    rings = [shapely.LinearRing(each) for each in curves if len(np.unique(each, axis=0)) > 2]
    faces = shapely.get_parts(shapely.polygonize([shapely.node(shapely.MultiLineString(rings))]))
    points = shapely.point_on_surface(faces)
    windings, places = np.zeros(len(faces), int), shapely.get_coordinates(points)
    for ring, face in shapely.STRtree(points).query(np.array([*rings, None])).T:
        arms = (shapely.get_coordinates(rings[ring]) - places[face]) @ [1, 1j]
        windings[face] += round(np.angle(arms[1:] * arms[:-1].conj()).sum() / (2 * np.pi))
    return shapely.union_all(faces[(windings % 2 if rule == "evenodd" else windings) != 0])


def _box_of(curves: list[np.ndarray]) -> Any:
    return shapely.MultiPoint(np.vstack(curves)).envelope


def _is_blank(mark: _Mark, paper: float) -> bool:
    """Whether it has no fill, or the paper's."""
    return mark.area is None or abs(mark.lightness - paper) < 1 - _WHITE


def _has_line(mark: _Mark, paper: float) -> bool:
    return mark.stroke is not None and not abs(mark.stroke - paper) < 1 - _WHITE


def _without_backgrounds(marks: list[_Mark], sheet: Any) -> tuple[list[_Mark], float]:
    """The rest, and the lightness of the paper under them.

    A background is a rectangle under all else that fills the page, or that is white, or lighter
    than all that is on it.
    """
    paper = 1.0
    while len(marks) > 1 and (area := marks[0].area) is not None and is_box(area, 0.97):
        if marks[0].is_bare or not area.contains(_box_of(marks[1].curves).centroid):
            break
        on_top = [each.lightness for each in marks[1:] if each.area is not None]
        is_lighter = marks[0].lightness > max(on_top, default=_WHITE) or marks[0].lightness > _WHITE
        if marks[0].is_stroked and not on_top:  # an outline, if anything
            break
        is_page = _fills(area, sheet, _FILLS_THE_PAGE if on_top else 0.99)
        if not is_page and not (is_lighter and _holds(area, marks[1:])):
            break
        marks, paper = marks[1:], marks[0].lightness
    return marks, paper


def _holds(area: Any, marks: list[_Mark]) -> bool:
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
    sizes = np.ptp(shapely.bounds([outer, rest[0]]).reshape(2, 2, 2), axis=1).max(axis=1)
    return _fills(outer, sheet) and sizes[1] > sizes[0] / 4 and rest[0].area < outer.area / 2


def _painted(marks: list[_Mark], paper: float) -> Any:
    """The ink that is left, where a fill of the paper's colour rubs out what is under it."""
    areas = np.array([*(each.area for each in marks), None])[:-1]
    is_blank = np.array([_is_blank(each, paper) for each in marks], bool)
    left = areas.copy()
    for rubber, under in shapely.STRtree(areas).query(areas).T:
        if under < rubber and is_blank[rubber]:
            left[under] -= areas[rubber]
    return shapely.union_all(left[~is_blank])
