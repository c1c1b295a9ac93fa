"""Shapes from users' files."""

import os
from pathlib import Path

import numpy as np

from cyibm.checks import Positive, checked
from cyibm.errors import CaseError
from cyibm.geometry import mesh_files
from cyibm.geometry.drawing import loops_of
from cyibm.geometry.mesh import MOST_TRIANGLES, Mesh
from cyibm.geometry.mesh_repair import is_flat, welded
from cyibm.geometry.outline_files import read_outline
from cyibm.geometry.polygons import Polygon
from cyibm.geometry.text import about, decoded, read_bytes

MOST_TABLE_MEGABYTES = 20
MOST_MESH_MEGABYTES = 1000

_MESH_READERS = {
    ".stl": mesh_files.read_stl,
    ".obj": mesh_files.read_obj,
    ".ply": mesh_files.read_ply,
}


def read_shape(path: str | os.PathLike[str], size: float | None = None) -> Polygon | Mesh:
    """The shape in a file.

    STL, OBJ and PLY files give a `Mesh`, or a `Polygon` if they are flat. Any other file is read
    as a table of x and y: an airfoil in Selig's or Lednicer's order, or a CSV outline.

    Args:
        path: The file.
        size: Scale the shape about its origin to this extent along x [m]. Default: keep the file's
            units.
    """
    path = Path(path)
    size = None if size is None else checked(size, Positive, "size")
    with about(path):
        reader = _MESH_READERS.get(path.suffix.lower())
        if reader is None:
            return _polygon([read_outline(decoded(read_bytes(path, MOST_TABLE_MEGABYTES)))], size)
        vertices, faces = reader(read_bytes(path, MOST_MESH_MEGABYTES))
        if not 0 < len(faces) <= MOST_TRIANGLES:
            raise CaseError(
                f"holds {len(faces):,} triangles; a mesh needs from 1 to {MOST_TRIANGLES:,}"
            )
        used = vertices[np.unique(faces)]
        if is_flat(used):
            return _polygon(_flat_loops(vertices, faces), size)
        return Mesh(vertices * _scale(used, size), faces)


def _scale(points: np.ndarray, size: float | None) -> float:
    return 1.0 if size is None else size / (np.ptp(points[:, 0]) or 1.0)


def _polygon(loops: list[np.ndarray], size: float | None) -> Polygon:
    first, *others = (loop * _scale(np.vstack(loops), size) for loop in loops)
    return Polygon(first.tolist(), tuple(loop.tolist() for loop in others))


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
