"""The solid that a line drawing shows: curves joined into outlines, and outlines into areas."""

from typing import Any

import numpy as np
import shapely

from cyibm.errors import CaseError
from cyibm.geometry.drawing import loops_of
from cyibm.geometry.graphs import components

SAME_END = 1e-4  # of a drawing's size
_SMALL_GAP = 0.02  # of a curve's size: a slip of the hand, which is closed
_NEARLY_CLOSED = 0.5  # of a curve's size: a gap up to this is a flaw in an outline, and is refused
_THIN_FRAME = 0.85  # the share of a frame's area that its opening has


def outlines_of(curves: list[np.ndarray], beside: float = 0) -> list[Any]:
    """The areas that curves enclose, end to end. Leaders and centre lines are left out.

    A curve that looks like an outline, but stays open, is refused. `beside` is the area of any
    other solid in the drawing.
    """
    curves = [curve.astype(float) for curve in curves if len(curve) > 1]
    lines = _with_ends_joined([curve for curve in curves if np.ptp(curve, axis=0).any()])
    is_ring = shapely.is_closed(lines)
    chains = _merged(lines[~is_ring])
    chains = _merged(np.concatenate([chains, _bridges(chains)]))
    node = np.unique(_ends(chains).reshape(-1, 2), axis=0, return_inverse=True)[1].reshape(-1, 2)
    is_loose, group = _loose(node), components(node.max(initial=0) + 1, *node.T)[node[:, 0]]
    order = np.flatnonzero(~is_loose)[np.argsort(group[~is_loose], kind="stable")]
    nets = np.split(chains[order], np.flatnonzero(np.diff(group[order])) + 1)
    areas = [*map(_within, lines[is_ring]), *map(_within, map(shapely.multilinestrings, nets))]
    areas = [each for each in shapely.get_parts(areas) if each.area > 0]
    _refuse_open(chains[is_loose], max([beside, *(each.area for each in areas)]))
    return areas


def nested(areas: list[Any]) -> Any:
    """Areas within others cut holes, and those in holes are solid again. Crossing ones unite."""
    areas = sorted(areas, key=lambda area: -area.area)
    depth, solid = np.zeros(len(areas), int), shapely.Polygon()
    if areas:
        for outer, inner in shapely.STRtree(areas).query(areas, "contains_properly").T:
            depth[inner] = max(depth[inner], depth[outer] + 1)  # the larger ones come first
    for level in range(depth.max(initial=-1) + 1):
        layer = shapely.union_all(np.array(areas)[depth == level])
        solid = solid - layer if level % 2 else solid | layer
    return solid


def is_box(area: Any, share: float = 0.995) -> bool:
    """Whether it is an upright rectangle."""
    return bool(area.area > share * area.envelope.area)


def without_frames(areas: list[Any], is_frame: Any) -> list[Any]:
    """Leave out the rectangles round all else: a thin double one, or one that `is_frame` by the
    rule of its kind of file, which is given that rectangle and the rest. Its title block goes too.
    """
    areas = sorted(areas, key=lambda area: -area.area)
    while len(areas) > 1 and is_box(outer := areas[0]):
        shapely.prepare(outer)
        if not shapely.covers(outer, areas[1:]).all():
            break
        if len(areas) > 2 and is_box(areas[1]) and areas[1].area > _THIN_FRAME * outer.area:
            edge, areas = areas[1], areas[2:]
        elif is_frame(outer, areas[1:]):
            edge, areas = outer, areas[1:]
        else:
            break
        titles = [each for each in areas if is_box(each) and each.intersects(edge.boundary)]
        areas = [each for each in areas if not shapely.covers(titles, each).any()] or areas
    return areas


def is_one_figure(areas: list[Any]) -> bool:
    """Whether the first holds the rest, and is nothing like a plate's bore, slot or window."""
    first = areas[0]
    is_plain = first.area > 0.74 * first.oriented_envelope.area  # a hexagon has 0.75
    return not is_plain and bool(shapely.covers(first, areas).all())


def loops_of_solid(solid: Any) -> list[np.ndarray]:
    parts = [each for each in shapely.get_parts(solid) if each.area > 0]
    if not parts:
        raise CaseError("it shows no closed outline; join the ends, and turn any text into paths")
    # Where outlines nearly coincide, rounding leaves slivers.
    least = (SAME_END * sizes_of(solid)[0]) ** 2
    loops = loops_of(shapely.MultiPolygon(parts))
    return [loop for loop in loops if shapely.Polygon(loop).area > least]


def _with_ends_joined(curves: list[np.ndarray]) -> np.ndarray:
    """As lines, of which none is there twice."""
    from scipy.spatial import KDTree

    if not curves:
        return np.empty(0, object)
    points, end = np.unique(
        [curve[n] for curve in curves for n in (0, -1)], axis=0, return_inverse=True
    )
    pairs = KDTree(points).query_pairs(
        SAME_END * np.ptp(np.vstack(curves), axis=0).max(), output_type="ndarray"
    )
    group = components(len(points), *pairs.T)
    leaders = points[np.unique(group, return_index=True)[1]]
    for curve, ends in zip(curves, leaders[group[end]].reshape(-1, 2, 2), strict=True):
        curve[[0, -1]] = ends
    lines = shapely.normalize([shapely.LineString(curve) for curve in curves])
    return np.array([*{line.wkb: line for line in lines if line.length}.values(), None])[:-1]


def _merged(lines: np.ndarray) -> np.ndarray:
    return shapely.get_parts(shapely.line_merge(shapely.MultiLineString(list(lines))))


def _ends(chains: np.ndarray) -> np.ndarray:
    """[chain, (first, last), axis]."""
    return shapely.get_coordinates(shapely.get_point(chains[:, None], [0, -1]).ravel()).reshape(
        -1, 2, 2
    )


def sizes_of(shapes: Any) -> np.ndarray:
    """The longer side of the box round each."""
    return np.ptp(shapely.bounds(shapes).reshape(-1, 2, 2), axis=1).max(axis=1)


def _bridges(chains: np.ndarray) -> np.ndarray:
    """Across each small gap between two free ends that are nearest to each other."""
    from scipy.spatial import KDTree

    ends, sizes = _ends(chains).reshape(-1, 2), sizes_of(chains).repeat(2)
    _, node, counts = np.unique(ends, axis=0, return_inverse=True, return_counts=True)
    ends, sizes = ends[counts[node] == 1], sizes[counts[node] == 1]
    if len(ends) < 2:
        return np.empty(0, object)
    gaps, nearest = (each[:, 1] for each in KDTree(ends).query(ends, 2))
    own = np.arange(len(ends))
    is_bridged = (nearest[nearest] == own) & (own < nearest)
    is_bridged &= gaps < _SMALL_GAP * np.maximum(sizes, sizes[nearest])
    return shapely.linestrings(np.stack([ends, ends[nearest]], axis=1)[is_bridged])


def _loose(node: np.ndarray) -> np.ndarray:
    """The chains, given by their two end nodes, that lead only to free ends."""
    is_loose = np.zeros(len(node), bool)
    while True:
        degree = np.bincount(node[~is_loose].ravel(), minlength=node.max(initial=0) + 1)
        if not (is_free := ~is_loose & (degree[node] == 1).any(axis=1)).any():
            return is_loose
        is_loose |= is_free


def _within(lines: Any) -> Any:
    """All that some lines close off from the outside."""
    return shapely.union_all(shapely.get_parts(shapely.polygonize([shapely.node(lines)])))


def _refuse_open(chains: np.ndarray, largest: float) -> None:
    """`largest` is the area of the largest outline that is closed."""
    chains = chains if largest else chains[:0]  # there is another message for that
    ends, hulls = _ends(chains), shapely.area(shapely.convex_hull(chains))
    gaps, sizes = np.linalg.norm(ends[:, 0] - ends[:, 1], axis=1), sizes_of(chains)
    is_outline = (hulls > largest) | ((gaps < _NEARLY_CLOSED * sizes) & (hulls > 0.01 * largest))
    for first, last in ends[is_outline][:1]:
        raise CaseError(
            f"an outline stays open between ({first[0]:.6g}, {first[1]:.6g}) and ({last[0]:.6g}, "
            f"{last[1]:.6g}); join the ends, or remove it"
        )
    if len(chains) and (fenced := _within(shapely.multilinestrings(chains))).area > largest:
        x, y = fenced.bounds[:2]
        raise CaseError(
            f"the lines of the outline that reaches to x = {x:.6g} and y = {y:.6g} cross or "
            "overshoot, and do not meet end to end; trim them, and join the ends"
        )
