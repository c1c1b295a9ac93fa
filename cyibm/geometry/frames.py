"""Vectors and rotations. Inside the package 2D is 3D with z = 0."""

import numpy as np
from numpy.typing import ArrayLike

LOW_AND_HIGH = np.array([[-1.0], [1.0]])  # the signs of a box's two corners


def spatial(vectors: ArrayLike) -> np.ndarray:
    """A new array of the vectors, [..., 2 or 3], with three components."""
    vectors = np.asarray(vectors, dtype=float)
    result = np.zeros((*vectors.shape[:-1], 3))
    result[..., : vectors.shape[-1]] = vectors
    return result


def cross(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    """`np.cross` without its overhead, which a step with moving bodies would pay thirty times."""
    first = a[..., 1] * b[..., 2] - a[..., 2] * b[..., 1]
    result = np.empty((*first.shape, 3))
    result[..., 0] = first
    result[..., 1] = a[..., 2] * b[..., 0] - a[..., 0] * b[..., 2]
    result[..., 2] = a[..., 0] * b[..., 1] - a[..., 1] * b[..., 0]
    return result


def axial(turn: ArrayLike) -> np.ndarray:
    """An angle or a spin as a vector; a lone number is about z."""
    turn = np.array(turn, dtype=float)
    return turn if turn.ndim else np.array([0, 0, turn])


def rotation_matrix(angle_deg: ArrayLike) -> np.ndarray:
    """The matrix of an angle about z, or of a rotation vector (axis times angle)."""
    if not np.any(angle_deg):
        return np.eye(3)
    from scipy.spatial.transform import Rotation

    return Rotation.from_rotvec(axial(angle_deg), degrees=True).as_matrix()


def turned_box(box: np.ndarray, rotation: np.ndarray) -> np.ndarray:
    """The boxes [..., (low, high), 3] around boxes turned about the origin."""
    low, high = box[..., :1, :], box[..., 1:, :]
    centre, size = np.vecdot(rotation, low + high), np.vecdot(abs(rotation), high - low)
    return (centre[..., None, :] + LOW_AND_HIGH * size[..., None, :]) / 2


def with_mirror_image(
    force: np.ndarray, torque: np.ndarray, axis: int
) -> tuple[np.ndarray, np.ndarray]:
    """Add the loads of the mirror image in a plane across `axis`. The torque's centre is on it."""
    across = np.arange(3) == axis
    return 2 * force * ~across, 2 * torque * across
