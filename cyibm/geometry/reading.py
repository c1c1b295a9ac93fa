"""Shapes from users' files."""

import importlib
import os
from pathlib import Path
from typing import Any

import numpy as np

from cyibm.checks import Flag, Positive, checked
from cyibm.errors import CaseError, unknown
from cyibm.geometry import mesh_files
from cyibm.geometry.drawing import loops_of
from cyibm.geometry.mesh import MOST_TRIANGLES, Mesh
from cyibm.geometry.mesh_repair import is_flat, welded
from cyibm.geometry.outline_files import read_outlines
from cyibm.geometry.ply_files import read_ply
from cyibm.geometry.polygons import Polygon
from cyibm.geometry.text import about, decoded, read_bytes

MOST_TABLE_MEGABYTES = 20
MOST_MESH_MEGABYTES = 1000

_MESH_READERS = {".stl": mesh_files.read_stl, ".obj": mesh_files.read_obj, ".ply": read_ply}
_SCENES = (".glb", ".3mf")
# Their modules need libraries that are slow to import, or belong to the `formats` extra.
_BY_LIBRARY = {
    ".glb": ("GLB", "scene_files", "read_glb"),
    ".3mf": ("3MF", "scene_files", "read_3mf"),
    ".svg": ("SVG", "svg_files", "read_svg"),
    ".dxf": ("DXF", "dxf_files", "read_dxf"),
    ".png": ("PNG", "png_files", "read_png"),
    ".xlsx": ("xlsx", "workbook_files", "read_workbook"),
}
_FROM_CAD = "open it in FreeCAD or the program that made it, and export an STL mesh"
_UNREAD = {
    ".step .stp": ("a STEP model", _FROM_CAD),
    ".iges .igs": ("an IGES model", _FROM_CAD),
    ".sldprt .sldasm .ipt .f3d .fcstd .catpart .x_t .brep .3dm .skp": ("a CAD model", _FROM_CAD),
    ".blend .fbx .dae .gltf .vtk .vtp .off": ("a scene or mesh", "export it as STL or GLB"),
    ".dwg": ("an AutoCAD drawing", "save it as DXF"),
    ".pdf .eps .ai": ("a page", "save its outline as SVG"),
    ".jpg .jpeg .gif .bmp .tif .tiff .webp": ("a picture", "save it as a black and white PNG"),
    ".xls .ods .numbers": ("a workbook", "save it as xlsx or CSV"),
}
# The turn that points each direction upstream, to -x.
_TURNS = {
    "-x": [[1, 0, 0], [0, 1, 0], [0, 0, 1]],
    "+x": [[-1, 0, 0], [0, -1, 0], [0, 0, 1]],
    "-y": [[0, 1, 0], [-1, 0, 0], [0, 0, 1]],
    "+y": [[0, -1, 0], [1, 0, 0], [0, 0, 1]],
    "-z": [[0, 0, 1], [0, 1, 0], [-1, 0, 0]],
    "+z": [[0, 0, -1], [0, 1, 0], [1, 0, 0]],
}


def read_shape(
    path: str | os.PathLike[str],
    size: float | None = None,
    *,
    centre: bool = False,
    nose: str = "-x",
) -> Polygon | Mesh:
    """The shape in a file.

    STL, OBJ, PLY, GLB and 3MF files give a `Mesh`, or a `Polygon` if they are flat. SVG and DXF
    drawings and PNG silhouettes give a `Polygon`. Any other file is read as a table of x and y:
    an airfoil in Selig's or Lednicer's order, or outlines in CSV or xlsx.

    Args:
        path: The file.
        size: Scale the shape about its origin to this extent along x [m]. Default: metres if
            the file states its unit, and otherwise its numbers as they are.
        centre: Move the middle of its bounding box to the origin. Default False.
        nose: The way that the shape points in the file, such as "+z". It is turned to face a stream
            along x, before it is scaled. Default "-x".
    """
    path, suffix = Path(path), Path(path).suffix.lower()
    size = None if size is None else checked(size, Positive, "size")
    centre = checked(centre, Flag, "centre")
    direction = f"+{nose}".lower()[-2:] if len(str(nose)) < 3 else ""
    if direction not in _TURNS:
        raise unknown("nose", nose, _TURNS)

    def placed(points: np.ndarray, whole: np.ndarray) -> np.ndarray:
        ndim = points.shape[1]
        if "z" in direction and ndim == 2:
            raise CaseError(f"the shape is flat, so nose must be along x or y, not {nose!r}")
        turn = np.array(_TURNS[direction])[:ndim, :ndim]
        middle = (whole.min(axis=0) + whole.max(axis=0)) / 2 * centre
        scale = 1.0 if size is None else size / (np.ptp(whole @ turn[0]) or 1.0)
        return (points - middle) @ turn.T * scale

    with about(path):
        for suffixes, (kind, remedy) in _UNREAD.items():
            if suffix in suffixes.split():
                raise CaseError(f"this is {kind} that cyibm does not read; {remedy}")
        if suffix in (*_MESH_READERS, *_SCENES):
            vertices, faces = _content(suffix, read_bytes(path, MOST_MESH_MEGABYTES))
            if not 0 < len(faces) <= MOST_TRIANGLES:
                raise CaseError(
                    f"holds {len(faces):,} triangles; a mesh needs from 1 to {MOST_TRIANGLES:,}"
                )
            if not is_flat(used := vertices[np.unique(faces)]):
                return Mesh(placed(vertices, used), faces)
            loops = _flat_loops(vertices, faces)
        else:
            loops = _content(suffix, read_bytes(path, MOST_TABLE_MEGABYTES))
        whole = np.vstack(loops)
        ends = np.cumsum(list(map(len, loops)))[:-1]
        first, *others = (loop.tolist() for loop in np.split(placed(whole, whole), ends))
        return Polygon(first, tuple(others))


def _content(suffix: str, data: bytes) -> Any:
    """A mesh's vertices and faces, or a drawing's or a table's loops."""
    if suffix in _MESH_READERS:
        return _MESH_READERS[suffix](data)
    if suffix not in _BY_LIBRARY:
        return read_outlines(decoded(data))
    kind, module, reader = _BY_LIBRARY[suffix]
    try:
        return getattr(importlib.import_module(f"cyibm.geometry.{module}"), reader)(data)
    except CaseError:
        raise
    except ImportError as error:
        raise CaseError(
            f"reading {kind} files needs {error.name}; install cyibm with its formats extra"
        ) from None
    except Exception as error:  # a library raises whatever the damage leads it to
        raise CaseError(
            f"not a whole {kind} file ({type(error).__name__}: {str(error)[:80]}); export it again"
        ) from None


def _flat_loops(vertices: np.ndarray, faces: np.ndarray) -> list[np.ndarray]:
    """The outline of a mesh that lies in a coordinate plane, in that plane's two coordinates."""
    import shapely

    vertices, faces = welded(vertices, faces)
    extent = np.ptp(vertices, axis=0) if len(faces) else np.zeros(3)
    if extent.min() > 1e-5 * extent.max():
        raise CaseError("the mesh is flat but tilted; turn it into the x-y plane, or give it depth")
    triangles = shapely.polygons(np.delete(vertices, extent.argmin(), axis=1)[faces])
    loops = loops_of(shapely.union_all(triangles[shapely.area(triangles) > 0]))
    # Rounding leaves slivers where a vertex lies on a neighbour's edge.
    loops = [loop for loop in loops if shapely.Polygon(loop).area > 1e-6 * extent.max() ** 2]
    if not loops:
        raise CaseError("the triangles have no area; export the mesh again")
    return loops
