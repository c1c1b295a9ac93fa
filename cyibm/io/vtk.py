"""VTK's XML files, for ParaView: the gas on its grid, the bodies as triangles, and a series."""

import base64
from collections.abc import Iterable, Sequence
from pathlib import Path
from xml.etree.ElementTree import Element, ElementTree, SubElement

import numpy as np

from cyibm.analysis.flow_snapshot import FlowSnapshot
from cyibm.geometry.frames import spatial
from cyibm.io.atomic import replacing

_TYPES = {"f8": "Float64", "i8": "Int64", "u1": "UInt8"}
FIELDS = ("density", "pressure", "temperature", "mach", "schlieren", "vorticity")


def write_series(
    snapshots: Iterable[FlowSnapshot], times: Sequence[float], folder: Path, fields: Sequence[str]
) -> None:
    """flow.pvd and bodies.pvd, with a file for each snapshot."""
    series = {name: Element("Collection") for name in ("flow", "bodies")}
    for index, snapshot in enumerate(snapshots):
        suffix = "vtr" if snapshot.case.grid.stretching else "vti"
        files = {"flow": (f"flow_{index:05d}.{suffix}", _image(snapshot, fields))}
        if snapshot.case.bodies:
            files["bodies"] = f"bodies_{index:05d}.vtp", _bodies(snapshot)
        for name, (file, data) in files.items():
            _write(folder / file, data)
            SubElement(series[name], "DataSet", timestep=repr(times[index]), file=file)
    for name, collection in series.items():
        if len(collection):
            _write(folder / f"{name}.pvd", collection)


def _image(snapshot: FlowSnapshot, fields: Sequence[str]) -> Element:
    from scipy.ndimage import distance_transform_edt

    grid = snapshot.case.grid
    extent = " ".join(f"0 {count}" for count in (*grid.cells, 0)[:3])
    image = Element("RectilinearGrid" if grid.stretching else "ImageData", WholeExtent=extent)
    piece = SubElement(image, "Piece", Extent=extent)
    if grid.stretching:
        coordinates = SubElement(piece, "Coordinates")
        for name, faces in zip("xyz", (*grid.faces(), np.zeros(1)), strict=False):
            _add(coordinates, name, faces)
    else:
        image.set("Origin", " ".join(map(repr, [*(low for low, _ in grid.ranges), 0.0][:3])))
        image.set("Spacing", " ".join(map(repr, (*grid.spacing, 1.0)[:3])))
    cells = SubElement(piece, "CellData", Vectors="velocity")
    # Solids take the nearest gas's values: NaN would break contours and interpolation.
    nearest = tuple(distance_transform_edt(snapshot.solid, None, False, True))
    for name in fields:
        _add(cells, name, snapshot.field(name)[nearest].ravel("F"))
    velocity = [snapshot.field(f"velocity_{axis}")[nearest].ravel("F") for axis in "xyz"]
    _add(cells, "velocity", np.stack(velocity, axis=1))
    _add(cells, "solid", snapshot.solid.ravel("F").astype(np.uint8))
    return image


def _bodies(snapshot: FlowSnapshot) -> Element:
    placed = [
        (index, each) for index, body in enumerate(snapshot.bodies) for each in body.triangles()
    ]
    points = spatial(np.reshape([each for _, each in placed], (-1, 3)))
    data = Element("PolyData")
    piece = SubElement(
        data, "Piece", NumberOfPoints=str(len(points)), NumberOfPolys=str(len(placed))
    )
    _add(SubElement(piece, "Points"), "points", points)
    polygons = SubElement(piece, "Polys")
    _add(polygons, "connectivity", np.arange(len(points), dtype=np.int64))
    _add(polygons, "offsets", np.arange(3, len(points) + 1, 3, dtype=np.int64))
    _add(SubElement(piece, "CellData"), "body", np.array([index for index, _ in placed], np.int64))
    return data


def _add(parent: Element, name: str, values: np.ndarray) -> None:
    data = values.astype(values.dtype.newbyteorder("<")).tobytes()
    SubElement(
        parent,
        "DataArray",
        type=_TYPES[values.dtype.str[1:]],
        Name=name,
        NumberOfComponents=str(values.shape[1] if values.ndim == 2 else 1),
        format="binary",
    ).text = base64.b64encode(len(data).to_bytes(8, "little") + data).decode()


def _write(path: Path, data: Element) -> None:
    root = Element(
        "VTKFile", type=data.tag, version="1.0", byte_order="LittleEndian", header_type="UInt64"
    )
    root.append(data)
    with replacing(path) as draft:
        ElementTree(root).write(draft, encoding="utf-8", xml_declaration=True)
