"""The shapes that a viewer paints for an SVG file, each in its place."""

import io
import re
from collections.abc import Iterator
from typing import Any, NamedTuple
from xml.etree import ElementTree

import numpy as np
import shapely
import svgelements as svg

from cyibm.errors import CaseError
from cyibm.geometry.packed import expanded_count

MOST_ELEMENTS = 200_000
WHITE = 0.94  # the least lightness of paper
_CURVE_POINTS = 64  # on each curve of a path
_METRES_PER_PIXEL = 0.0254 / 96
_UNDRAWN = ("marker", "mask", "symbol")  # unless they are used


class Mark(NamedTuple):
    """A shape that a viewer shows, in pixels with y upward."""

    curves: list[np.ndarray]
    area: Any  # that is filled; None for lines alone
    lightness: float  # of that fill
    stroke: float | None  # its lightness, if it has one
    is_bare: bool  # it states no paint at all

    @property
    def is_stroked(self) -> bool:
        return self.stroke is not None


def read_marks(data: bytes) -> tuple[list[Mark], Any, float]:
    """With the page, or None if it has no size; and a pixel in metres, or 1 if it has no unit."""
    page = svg.SVG.parse(io.BytesIO(_prepared(data)), reify=False, ppi=96, on_error="raise")
    stated = page.values["attributes"]
    sheet = None
    if "viewBox" in stated or re.search(r"\d(?!.*%)", stated.get("width", "")):
        sheet = shapely.box(0, -page.height, page.width, 0)
    has_unit = re.search(r"(?i)\d\s*(mm|cm|in|pt|pc)\s*$", stated.get("width", ""))
    return list(_marks(page, None)), sheet, _METRES_PER_PIXEL if has_unit else 1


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


def _marks(element: Any, window: Any) -> Iterator[Mark]:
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
            yield Mark(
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
    return float(str(values.get(opacity, 1)).replace("inherit", "1").rstrip("%")) < 1 - WHITE


def _lightness(element: Any, paint: str) -> float | None:
    """Of its fill or its stroke, from 0 to 1; None if that does not show."""
    colour = getattr(element, paint)
    if colour is None or colour.value is None or colour.opacity < 1 - WHITE:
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
