"""STL and OBJ files, as vertices and triangles. Normals in a file are ignored.

OBJ is read here, because trimesh fills the notches of concave faces and passes over bad lines.
"""

import contextlib
import io
import re
from collections.abc import Sequence

import numpy as np

from cyibm.errors import CaseError
from cyibm.geometry.elements import area_vectors
from cyibm.geometry.text import decoded

Soup = tuple[np.ndarray, np.ndarray]

_HEADER, _FACET = 84, 50  # bytes in a binary STL file
CUT_SHORT = "the file is cut short; export or copy it again"


def read_stl(data: bytes) -> Soup:
    from trimesh.exchange.stl import load_stl_binary

    count = int.from_bytes(data[_HEADER - 4 : _HEADER], "little")
    spare = len(data) - _HEADER - count * _FACET
    # A binary header may start with "solid" too, so go by the size and by the keywords.
    if not 0 <= spare < _FACET and re.search(
        r"(?i)facet\s+normal|outer\s+loop|endsolid", decoded(data[:2000])
    ):
        vertices = _text_stl(decoded(data).lower().replace(",", ".").rstrip())
    elif spare < 0:
        whole = max(len(data) - _HEADER, 0) // _FACET
        raise CaseError(f"binary STL with {whole:,} of its {count:,} triangles: {CUT_SHORT}")
    elif spare >= _FACET:
        raise CaseError(
            f"binary STL with more than the {count:,} triangles it declares; export it again"
        )
    else:
        vertices = _corners(load_stl_binary(io.BytesIO(data[: len(data) - spare])))
        require_finite(vertices, "triangle", 3)
    return vertices, np.arange(len(vertices)).reshape(-1, 3)


def _corners(loaded: dict) -> np.ndarray:
    solids = loaded["geometry"].values() if "geometry" in loaded else [loaded]
    with np.errstate(invalid="ignore"):
        return np.vstack([np.empty((0, 3)), *(solid["vertices"] for solid in solids)])


def _text_stl(text: str) -> np.ndarray:
    from trimesh.exchange.stl import load_stl_ascii

    is_ended = text.rpartition("\n")[2].lstrip().startswith(("endsolid", "end solid"))
    # As one solid, since trimesh is misled by names and drops a last solid that is cut short.
    facets = re.sub(r"(?m)^[ \t]*(end ?)?solid.*", "", text)
    with contextlib.suppress(ValueError, DeprecationWarning):
        vertices = _corners(load_stl_ascii(io.BytesIO(f"solid\n{facets}\nendsolid".encode())))
        if (
            is_ended
            and len(vertices) == 3 * facets.count("endloop")
            and (abs(vertices) < 1e100).all()
        ):
            return vertices
    raise _fault_in_stl(text)


def _fault_in_stl(text: str) -> CaseError:
    corners = number = 0
    for number, line in enumerate(text.split("\n"), 1):
        keyword, *words = line.split() or [""]
        if keyword == "vertex":
            _position(words if len(words) == 3 else [], number)
            corners += 1
        elif keyword in ("endloop", "endfacet", "facet", "endsolid"):
            if corners != 3 * (keyword == "endloop"):
                return CaseError(f"line {number}: a facet has {corners} vertices; it needs 3")
            corners = 0
    return CaseError(f"line {number}: no 'endsolid' at the end; {CUT_SHORT}")


def read_obj(data: bytes) -> Soup:
    vertices: list[list[float]] = []
    polygons: list[list[int]] = []
    lines: list[int] = []
    held = ""
    for number, line in enumerate(decoded(data).split("\n"), 1):
        line, held = held + line.partition("#")[0].rstrip(), ""
        if line.endswith("\\"):
            held = line[:-1] + " "
            continue
        keyword, *words = line.split() or [""]
        if keyword == "v":
            vertices.append(_position(words[:3], number))
        elif keyword == "f":
            polygons.append(_obj_face(words, len(vertices), number))
            lines.append(number)
    for polygon, number in zip(polygons, lines, strict=True):
        if not 0 <= min(polygon) <= max(polygon) < len(vertices):
            raise CaseError(
                f"line {number}: a face names a vertex outside 1 to {len(vertices)}; "
                "export the mesh again"
            )
    points = np.array(vertices).reshape(-1, 3)
    return points, triangulated(points, polygons)


def _obj_face(words: list[str], seen: int, number: int) -> list[int]:
    try:
        indices = [int(word.partition("/")[0]) for word in words]
    except ValueError:
        indices = []
    if len(indices) < 3:
        raise CaseError(f"line {number}: a face needs 3 or more vertex numbers; is the file whole?")
    return [index - 1 if index >= 0 else seen + index for index in indices]


def _position(words: Sequence[str], number: int) -> list[float]:
    try:
        position = [float(word.replace(",", ".")) for word in words]
    except ValueError:
        position = []
    if len(position) != 3 or not abs(position[0]) + abs(position[1]) + abs(position[2]) < 1e100:
        raise CaseError(f"line {number}: a vertex needs 3 finite numbers; is the file whole?")
    return position


def require_finite(vertices: np.ndarray, what: str, rows_each: int) -> None:
    bad = np.flatnonzero(~np.isfinite(vertices).all(axis=1))
    if len(bad):
        raise CaseError(f"{what} {bad[0] // rows_each + 1} is not finite; export the mesh again")


def triangulated(
    vertices: np.ndarray, polygons: Sequence[Sequence[int] | np.ndarray]
) -> np.ndarray:
    """Cut each polygon into triangles from its first corner, unless those would overlap."""
    faces = [np.empty((0, 3), int)]
    for size in sorted(set(map(len, polygons))):
        alike = np.array([polygon for polygon in polygons if len(polygon) == size])
        fans = alike[:, [[0, corner, corner + 1] for corner in range(1, size - 1)]]
        areas = area_vectors(vertices[fans.reshape(-1, 3)]).reshape(fans.shape)
        normals = areas.sum(axis=1)
        folded = (np.vecdot(areas, normals[:, None]) < 0).any(axis=1)
        faces.append(fans[~folded].reshape(-1, 3))
        for index in np.flatnonzero(folded):
            faces.append(_ears(vertices, alike[index], normals[index], fans[index]))
    return np.vstack(faces)


def _ears(
    vertices: np.ndarray, polygon: np.ndarray, normal: np.ndarray, fan: np.ndarray
) -> np.ndarray:
    import shapely

    flat = np.delete(vertices[polygon], np.abs(normal).argmax(), axis=1)
    if not shapely.Polygon(flat).is_valid:
        return fan
    triangles = shapely.constrained_delaunay_triangles(shapely.Polygon(flat))
    corners = shapely.get_coordinates(triangles).reshape(-1, 4, 2)[:, :3]
    index = dict(zip(map(tuple, flat), polygon, strict=True))
    faces = np.array([[index[tuple(corner)] for corner in triangle] for triangle in corners])
    backward = area_vectors(vertices[faces]) @ normal < 0
    return np.where(backward[:, None], faces[:, ::-1], faces)
