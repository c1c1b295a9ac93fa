"""Free bodies that are joined to their mirror images in `Symmetry` sides."""

from typing import Any

import numpy as np

from cyibm.case.boundaries import SIDES, Symmetry
from cyibm.case.case import Case
from cyibm.case.motion import Free
from cyibm.errors import CaseError
from cyibm.geometry.elements import area_vectors
from cyibm.geometry.frames import axial, spatial, turned_box
from cyibm.geometry.moments import Moments
from cyibm.geometry.silhouette import clipped

_ON_PLANE = 1e-6  # of the body's size


def joined_sides(case: Case) -> np.ndarray:
    """[body, side]: whether a plane of symmetry cuts a free body, or a flat face lies on it."""
    joined = np.zeros((len(case.bodies), len(SIDES)), bool)
    for number, side in enumerate(SIDES[: 2 if case.grid.axisymmetric else None]):
        if isinstance(case.boundaries.get(side), Symmetry):
            for index, body in enumerate(case.bodies):
                joined[index, number] = isinstance(body.motion, Free) and _is_joined(
                    case, index, side
                )
    return joined


def doubling_sides(joined: np.ndarray) -> np.ndarray:
    """Those that make a body a half. Between two opposite ones it is a length of a long body."""
    return joined & ~joined[..., np.arange(len(SIDES)) ^ 1]


def whole_moments(case: Case, index: int, sides: np.ndarray) -> Moments:
    """Those of a body's part in the domain with its images in some sides, in its own frame."""
    body = case.bodies[index]
    if not sides.any():
        return body.shape._moments
    (origin, rotation), own = body._frame, body.shape.triangles()
    whole = own @ rotation.T + origin
    for axis, high in np.argwhere(sides.reshape(3, 2)):
        box, level = np.array([[-np.inf] * 3, [np.inf] * 3]), case.grid.ranges[axis][high]
        box[high, axis] = level
        half = clipped(whole, box)
        image = half[:, ::-1].copy()
        image[..., axis] = 2 * level - image[..., axis]
        whole = np.concatenate([half, image])
    drawn, found = (_moments(each, case.grid.ndim) for each in (own, (whole - origin) @ rotation))
    return found._replace(size=body.shape._moments.size * found.size / drawn.size)  # facets cancel


def _moments(triangles: np.ndarray, ndim: int) -> Moments:
    """Of the area that plane triangles fill, or of the solid that a closed surface's bound."""
    apex, areas = triangles.mean(axis=(0, 1)), area_vectors(triangles)
    if ndim == 3:
        return Moments.of_cones(apex, np.vecdot(areas, triangles[:, 0] - apex) / 3, triangles, 3)
    sizes = abs(areas[:, 2])  # a plane half model cannot turn, so its spread does not count
    return Moments(sizes.sum(), sizes @ triangles.mean(axis=1) / sizes.sum(), np.eye(3))


def _is_joined(case: Case, index: int, side: str) -> bool:
    body, (axis, high) = case.bodies[index], divmod(SIDES.index(side), 2)
    (origin, rotation), bounds = body._frame, spatial(body.shape.bounds)
    level, inward, near = (
        case.grid.ranges[axis][high],
        1 - 2 * high,
        _ON_PLANE * np.ptp(bounds, axis=0).max(),
    )
    heights = inward * (turned_box(bounds, rotation)[:, axis] + origin[axis] - level)
    if not heights.min() < near < heights.max():
        return False
    cell = min(case.grid.spacing)
    elements = body.shape._elements(max(cell / 2, 1e3 * near))
    heights = inward * (elements.points @ rotation[axis] + origin[axis] - level)
    is_flat = (abs(heights) <= near) & (abs(elements.normals @ rotation[axis]) > 1 - _ON_PLANE)
    is_cut, lies_on = (
        elements.areas[each].sum() > cell ** (case.grid.ndim - 1)
        for each in (heights < -near, is_flat)
    )
    motion: Any = body.motion
    spin = np.delete(axial(motion.angular_velocity or 0), axis)
    leaves = spatial(motion.velocity or ())[axis] or spin.any()
    if is_cut and leaves:
        raise CaseError(
            f"{case._label(index)} is cut by the Symmetry at the {side}, so it can only slide "
            "along it; drop the rest of its motion's velocity and angular_velocity"
        )
    # One that lies on the plane parts from its image if it is thrown off it, or is a flap.
    return bool(is_cut or (lies_on and not leaves and motion.hinge is None))
