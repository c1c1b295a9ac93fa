"""Where the bodies are, and the scene that they make."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from cyibm.geometry.elements import ranks
from cyibm.geometry.frames import cross, spatial, turned_box
from cyibm.geometry.shape import Shape
from cyibm.kernels.lattice import Lattice
from cyibm.kernels.scene import Scene

_MARGIN = 8  # cells past the domain's edge within which a body can matter


@dataclass(frozen=True)
class Poses:
    """A row per body: where its shape's origin is, how it is turned, and their rates."""

    position: np.ndarray
    rotation: np.ndarray
    velocity: np.ndarray
    spin: np.ndarray
    acceleration: np.ndarray
    spin_rate: np.ndarray


class Placement:
    """The bodies that reach into the domain, with a copy wherever one crosses a periodic side.

    Placement n of `scene` belongs to body `body[n]` and has its origin at `origin[n]`.
    A mask `only` leaves out the other bodies.
    """

    def __init__(
        self,
        lattice: Lattice,
        shapes: Sequence[Shape],
        poses: Poses,
        only: np.ndarray | None = None,
    ) -> None:
        self.poses, self._shapes = poses, shapes
        own_boxes = np.array([spatial(shape.bounds) for shape in shapes]).reshape(-1, 2, 3)
        boxes = turned_box(own_boxes, poses.rotation) + poses.position[:, None]
        boxes += np.array([[-1], [1]]) * 1e-3 * lattice.finest
        bounded = np.array([shape._is_bounded for shape in shapes], bool)
        boxes[~bounded] = [[-np.inf], [np.inf]]

        self.body, shift = _copies(lattice, boxes, bounded)
        if only is not None:
            self.body, shift = self.body[only[self.body]], shift[only[self.body]]
        self.origin = poses.position[self.body] + shift
        self.scene = Scene(
            lattice,
            [shapes[body]._surface for body in self.body],
            self.origin,
            poses.rotation[self.body],
            boxes[self.body] + shift[:, None],
        )

    def over(self, lattice: Lattice) -> "Placement":
        """The same bodies, over another part of the domain."""
        return (
            self if lattice is self.scene.lattice else Placement(lattice, self._shapes, self.poses)
        )

    def velocity_at(self, points: np.ndarray, placements: np.ndarray) -> np.ndarray:
        """Of the solid of each placement, at a point."""
        body, arm = self.body[placements], points - self.origin[placements]
        return self.poses.velocity[body] + cross(self.poses.spin[body], arm)

    def acceleration_at(self, points: np.ndarray, placements: np.ndarray) -> np.ndarray:
        body, arm = self.body[placements], points - self.origin[placements]
        return self.poses.acceleration[body] + swing(
            self.poses.spin[body], self.poses.spin_rate[body], arm
        )


def swing(spin: np.ndarray, spin_rate: np.ndarray, arm: np.ndarray) -> np.ndarray:
    """The acceleration, relative to its pivot, of the tip of a turning arm."""
    return cross(spin_rate, arm) + cross(spin, cross(spin, arm))


def domain_box(lattice: Lattice, margin: float = 0) -> np.ndarray:
    """The low and high corners of the domain, widened by `margin` cells."""
    half = np.multiply(lattice.cells, lattice.spacing) / 2 + margin * lattice.coarsest
    return np.array([lattice.centre - half, lattice.centre + half])


def _copies(
    lattice: Lattice, boxes: np.ndarray, bounded: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The body and the shift of each copy, ordered by body."""
    body, shift = np.arange(len(boxes)), np.zeros((len(boxes), 3))
    low, high = domain_box(lattice, _MARGIN)
    for axis in range(lattice.ndim):
        behind, ahead = low[axis] - boxes[body, 1, axis], high[axis] - boxes[body, 0, axis]
        period = lattice.whole[axis] * lattice.spacing[axis]
        repeats = bounded[body] & bool(lattice.repeats[axis])
        first = np.where(repeats, np.ceil(behind / period), 0)
        last = np.where(repeats, np.floor(ahead / period), 0)
        counts = np.where(repeats, last - first + 1, (behind <= 0) & (ahead >= 0)).astype(int)
        body, shift = np.repeat(body, counts), np.repeat(shift, counts, axis=0)
        shift[:, axis] = (np.repeat(first, counts) + ranks(counts)) * period
    return body, shift
