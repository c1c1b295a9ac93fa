"""The true outline of the solid in a plane, as opposed to its staircase of nodes."""

from typing import Annotated, Any

import numpy as np
import shapely
from annotated_types import Ge, Le

from cyibm.analysis.flow_snapshot import FlowSnapshot
from cyibm.checks import Expect, checked
from cyibm.geometry.drawing import loops_of
from cyibm.geometry.placed import placed_outline
from cyibm.geometry.shape import Outside
from cyibm.plotting.plane import Plane
from cyibm.solver.bodies.placement import Placement, Solids
from cyibm.solver.grid.partition import block_of

_Samples = Annotated[int, Ge(2), Le(10_000), Expect("a whole number from 2 to 10,000")]


def solid_outline(
    snapshot: FlowSnapshot,
    *,
    x: float | None = None,
    y: float | None = None,
    z: float | None = None,
    samples: int = 600,
) -> list[np.ndarray]:
    """The loops round the union of all bodies, periodic copies included, as [n, 2] arrays.

    Args:
        snapshot: A `Snapshot`.
        x, y, z: One of these picks the slice of a 3D flow [m]. Default: the middle of z.
        samples: How many points along its longer side a slice is traced on. Default 600.
    """
    plane = Plane.chosen(snapshot.case.grid, x, y, z)
    shapes = [body.shape for body in snapshot.case.bodies]
    placement = Placement(block_of(snapshot.case), Solids(shapes), snapshot._record.poses)
    if plane.normal is None:
        return _drawn(placement, shapes, plane)
    return _sliced(placement, plane, checked(samples, _Samples, "samples"))


def _drawn(placement: Placement, shapes: list[Any], plane: Plane) -> list[np.ndarray]:
    left, right, bottom, top = plane.extent
    frame = shapely.box(left, bottom, right, top).buffer(right - left, join_style="mitre")
    parts = []
    for body, origin in zip(placement.body, placement.origin, strict=True):
        shape, rotation = shapes[body], placement.poses.rotation[body]
        placed = placed_outline(getattr(shape, "shape", shape), origin, rotation)
        parts.append(frame.difference(placed) if isinstance(shape, Outside) else placed)
    solid = shapely.union_all(shapely.make_valid(parts))
    if plane.grid._has_axis:
        upper = solid.intersection(shapely.box(2 * left - right, 0, 2 * right - left, 2 * top))
        solid = shapely.union(upper, shapely.transform(upper, lambda points: points * (1, -1)))
    return loops_of(solid)


def _samples(faces: np.ndarray, count: int) -> np.ndarray:
    """Points that are as dense as the cells are, with two more past each end."""
    inside = np.interp(np.linspace(0, len(faces) - 1, count), np.arange(len(faces)), faces)
    return np.pad(inside, 2, "reflect", reflect_type="odd")


def _sliced(placement: Placement, plane: Plane, samples: int) -> list[np.ndarray]:
    import contourpy

    cells = np.take(plane.grid.cells, plane.axes)
    x, y = np.meshgrid(
        *(
            _samples(plane.grid.faces()[axis], max(round(samples * count / cells.max()), 16))
            for axis, count in zip(plane.axes, cells, strict=True)
        )
    )
    distance = placement.scene.query(plane.points(x, y).reshape(-1, 3), 1)[0].reshape(x.shape)
    regions: Any = contourpy.contour_generator(x, y, distance, fill_type="OuterOffset")
    areas = zip(*regions.filled(-np.inf, 0), strict=True)
    return [loop for points, starts in areas for loop in np.split(points, starts[1:-1])]
