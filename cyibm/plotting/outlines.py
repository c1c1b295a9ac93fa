"""The true outline of the solid in a plane, as opposed to its staircase of nodes."""

from typing import Any

import numpy as np
import shapely
from matplotlib.path import Path

from cyibm.analysis.instant import Instant
from cyibm.geometry.drawing import loops_of
from cyibm.geometry.placed import placed_outline
from cyibm.geometry.shape import Outside
from cyibm.plotting.plane import Plane
from cyibm.solver.partition import lattice_of
from cyibm.solver.placement import Placement

_SLICE_SAMPLES = 600  # along the longer side of a slice


def solid_outline(snapshot: Instant, plane: Plane) -> Path:
    """The union of all bodies, periodic copies included."""
    shapes = [body.shape for body in snapshot.case.bodies]
    placement = Placement(lattice_of(snapshot.case), shapes, snapshot._record.poses)
    loops = _drawn(placement, shapes, plane) if plane.normal is None else _sliced(placement, plane)
    paths = [Path(np.vstack([loop, loop[:1]]), closed=True) for loop in loops]
    return Path.make_compound_path(*paths)


def _drawn(placement: Placement, shapes: list[Any], plane: Plane) -> list[np.ndarray]:
    left, right, bottom, top = plane.extent
    frame = shapely.box(left, bottom, right, top).buffer(right - left, join_style="mitre")
    parts = []
    for body, origin in zip(placement.body, placement.origin, strict=True):
        shape, rotation = shapes[body], placement.poses.rotation[body]
        placed = placed_outline(getattr(shape, "shape", shape), origin, rotation)
        parts.append(frame.difference(placed) if isinstance(shape, Outside) else placed)
    return loops_of(shapely.union_all(shapely.make_valid(parts)))


def _sliced(placement: Placement, plane: Plane) -> list[np.ndarray]:
    import contourpy

    left, right, bottom, top = plane.extent
    step = max(right - left, top - bottom) / _SLICE_SAMPLES
    x, y = np.meshgrid(
        np.arange(left - 2 * step, right + 3 * step, step),
        np.arange(bottom - 2 * step, top + 3 * step, step),
    )
    distance = placement.scene.query(plane.points(x, y).reshape(-1, 3), 1)[0].reshape(x.shape)
    regions: Any = contourpy.contour_generator(x, y, distance, fill_type="OuterOffset")
    areas = zip(*regions.filled(-np.inf, 0), strict=True)
    return [loop for points, starts in areas for loop in np.split(points, starts[1:-1])]
