"""The sizes that coefficients are based on, from a solid's triangles."""

import numpy as np

_SCAN_LINES = 720


def projected_area(triangles: np.ndarray, axis: int) -> float:
    """The area of the shadow along an axis, summed over lines across it."""
    corners = np.delete(triangles, axis, axis=2)
    low, high = corners[..., 1].min(), corners[..., 1].max()
    if low == high:
        return 0.0
    step = (high - low) / _SCAN_LINES
    heights = (corners[..., 1] - low) / step - 0.5  # in lines
    first = np.ceil(heights.min(axis=1)).astype(int)
    counts = np.ceil(heights.max(axis=1)).astype(int) - first
    triangle = np.repeat(np.arange(len(corners)), counts)
    line = np.arange(counts.sum()) - np.repeat(np.cumsum(counts) - counts - first, counts)

    # Where each line enters and leaves each triangle that it meets.
    x, y = corners[triangle, :, 0], heights[triangle] - line[:, None]
    next_x, next_y = np.roll(x, 1, axis=1), np.roll(y, 1, axis=1)
    crosses = (y <= 0) != (next_y <= 0)
    places = x + (next_x - x) * y / np.where(crosses, y - next_y, np.nan)
    # Lay the lines end to end, and measure the union of the intervals.
    offset = line * 2 * np.ptp(corners[..., 0])
    starts, ends = np.fmin.reduce(places, axis=1) + offset, np.fmax.reduce(places, axis=1) + offset
    order = np.argsort(starts)
    starts, reached = starts[order], np.maximum.accumulate(ends[order])
    return float((reached - np.maximum(starts, np.r_[-np.inf, reached[:-1]])).sum() * step)


def viewing_axis(triangles: np.ndarray) -> int:
    """1 for a wing, which is based on its planform, and 0 for the frontal area of anything else.

    A wing is thinner along y than along x, and is either flat or a section drawn out along z.
    """
    chord, thickness, span = np.ptp(triangles, axis=(0, 1))
    areas = np.abs(np.cross(triangles[:, 1] - triangles[:, 0], triangles[:, 2] - triangles[:, 0]))
    slanted = np.sort(areas, axis=1)[:, 1] > 1e-4 * areas.max(axis=1)  # facing along no one axis
    is_section = slanted.any() and areas[slanted, 2].sum() < 1e-4 * areas[slanted].sum()
    return int(chord > thickness and (is_section or min(chord, span) > 2.5 * thickness))


def clipped(triangles: np.ndarray, box: np.ndarray) -> np.ndarray:
    """The parts within a box, [(low, high), 3], whose corners may be infinite."""
    from trimesh.intersections import slice_faces_plane

    for (side, axis), level in np.ndenumerate(box):
        inward = np.eye(3)[axis] * (1 - 2 * side)
        if len(triangles) and ((triangles[..., axis] - level) * inward[axis] < 0).any():
            scale = np.ptp(triangles, axis=(0, 1)).max()  # its tolerances suit a size near 1
            vertices = triangles.reshape(-1, 3) / scale
            faces = np.arange(len(vertices)).reshape(-1, 3)
            vertices, faces, _ = slice_faces_plane(
                vertices, faces, inward, np.abs(inward) * level / scale
            )
            triangles = vertices[faces] * scale
    return triangles
