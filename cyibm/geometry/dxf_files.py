"""DXF drawings. The solid is what the visible, unbroken lines of the model enclose."""

import io
import itertools
import re
from collections.abc import Iterator
from typing import Any

import numpy as np
import shapely
from ezdxf import disassemble, recover, units
from ezdxf.document import Drawing
from ezdxf.lldxf.tagger import binary_tags_loader

from cyibm.errors import CaseError
from cyibm.geometry.outlines import (
    is_one_figure,
    loops_of_solid,
    nested,
    outlines_of,
    without_frames,
)
from cyibm.geometry.packed import expanded_count
from cyibm.geometry.text import decoded

MOST_ENTITIES = 200_000
_SAG = 1e-4  # of a curve's size: how far a chord may lie from it
_CURVES = "LINE", "ARC", "CIRCLE", "ELLIPSE", "SPLINE", "POLYLINE", "LWPOLYLINE"
_FILLS = "HATCH", "SOLID"  # they count where they have no outline
_GUIDES = re.compile(r"(?i)center|centre|phantom|dashdot|hidden")  # types of line
_SHEET_LAYERS = re.compile(r"(?i)border|title|sheet|frame$|defpoints")
# In millimetres: A4 to A0, and ANSI A to D.
_PAPERS = np.column_stack(
    [(210, 297, 420, 594, 841, 216, 279, 432, 559), (297, 420, 594, 841, 1189, 279, 432, 559, 864)]
)
_WIDEST_MARGINS = 30


def read_dxf(data: bytes) -> list[np.ndarray]:
    """In metres if the drawing states its units."""
    if data.startswith(b"AutoCAD Binary DXF"):
        drawing = Drawing.load(binary_tags_loader(data))
    else:
        drawing, _ = recover.read(io.BytesIO(_with_markers(decoded(data)).encode()))
    if expanded_count(drawing.modelspace(), _parts) > MOST_ENTITIES:
        raise CaseError(f"more than {MOST_ENTITIES:,} entities, with their copies; simplify it")
    shown = list(_shown(drawing.modelspace(), drawing, "0"))
    fills = [each for each, is_aid in shown if each.dxftype() in _FILLS and not is_aid]
    lines = [(each, is_aid) for each, is_aid in shown if each.dxftype() in _CURVES]
    # Guides and the sheet's border are no part of the body, unless they are all that there is.
    body = [each for each, is_aid in lines if not is_aid]
    areas = _enclosed(body if body or fills else [each for each, _ in lines])
    scale = units.conversion_factor(drawing.units, units.M) if drawing.units else 1
    areas = without_frames(
        areas, lambda outer, rest: _is_sheet(outer, scale) or is_one_figure(rest)
    )
    solid, hatched = nested(areas), shapely.get_parts(nested(_enclosed(fills)))
    solid = shapely.union_all([solid, *hatched[shapely.disjoint(solid, hatched)]])
    return [loop * scale for loop in loops_of_solid(solid)]


def _enclosed(entities: list[Any]) -> list[Any]:
    paths = disassemble.to_paths(disassemble.to_primitives(entities))
    return outlines_of([_points(part) for path in paths for part in path.sub_paths() if part])


def _points(path: Any) -> np.ndarray:
    size = np.ptp(path.control_vertices(), axis=0).max()
    return np.array(list(path.flattening(_SAG * size or 1)))[:, :2]


def _with_markers(text: str) -> str:
    """OpenSCAD and others write LWPOLYLINE, which is newer than their header, and leave out the
    markers of its subclasses. ezdxf insists on both.
    """
    lines = [line.strip() for line in text.split("\n")]
    tags = list(zip(lines[::2], lines[1::2], strict=False))
    starts = [n for n, (code, _) in enumerate(tags) if code == "0"]
    found = list[tuple[str, str]]()
    for start, end in itertools.pairwise([*starts, len(tags)]):
        own = tags[start:end]
        if own[0][1] == "LWPOLYLINE" and ("100", "AcDbPolyline") not in own:
            common = [each for each in own[1:] if each[0] in ("5", "6", "8", "60", "62")]
            rest = [each for each in own[1:] if each not in common and each[0] != "100"]
            own = [own[0], ("100", "AcDbEntity"), *common, ("100", "AcDbPolyline"), *rest]
        found += own
    if ("0", "LWPOLYLINE") in found:
        found = [(code, re.sub("^AC100[0-9]$", "AC1015", value)) for code, value in found]
    return "".join(f"{code}\n{value}\n" for code, value in found)


def _parts(layout: Any) -> tuple[int, list[Any]]:
    inserts = [each for each in layout.query("INSERT") if each.block() is not None]
    copies = [min(each.mcount, MOST_ENTITIES + 1) for each in inserts]
    return len(layout), [b.block() for b, n in zip(inserts, copies, strict=True) for _ in range(n)]


def _shown(entities: Any, drawing: Any, outer_layer: str) -> Iterator[tuple[Any, bool]]:
    """The curves that CAD shows, and whether each is an aid. In a block, layer 0 is the block's."""
    for entity in entities:
        if entity.dxftype() not in (*_CURVES, *_FILLS, "INSERT") or entity.dxf.invisible:
            continue
        name = outer_layer if entity.dxf.layer == "0" else entity.dxf.layer
        layer = drawing.layers.get(name) if name in drawing.layers else None
        if layer is not None and layer.is_frozen():
            continue
        if entity.dxftype() == "INSERT":
            for copy in entity.multi_insert() if entity.mcount > 1 else [entity]:
                yield from _shown(copy.virtual_entities(), drawing, name)
        elif layer is None or layer.is_on():
            line = entity.dxf.linetype
            line = layer.dxf.linetype if layer is not None and line.upper() == "BYLAYER" else line
            yield entity, bool(_GUIDES.search(line) or _SHEET_LAYERS.search(name))


def _is_sheet(outer: Any, scale: float) -> bool:
    """Whether it has the size of a sheet of paper, or of a border on one."""
    sides = np.sort(np.ptp(np.reshape(outer.bounds, (2, 2)), axis=0))
    margins = _PAPERS[:, None] - sides * np.array([[1], [1000 * scale]])  # a header may be wrong
    is_near = ((margins > -1) & (margins <= _WIDEST_MARGINS + 1)).all(axis=2)
    return bool((is_near & (np.ptp(margins, axis=2) < 11)).any())
