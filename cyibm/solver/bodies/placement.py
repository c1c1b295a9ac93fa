"""Where the bodies are, and the scene that they make."""

import copy
import itertools
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from cyibm.errors import CaseError
from cyibm.geometry.elements import ranks
from cyibm.geometry.frames import LOW_AND_HIGH, spatial, turned_box
from cyibm.geometry.shape import Shape
from cyibm.kernels.bodies.kinematics import point_motions
from cyibm.kernels.core.block import GridBlock
from cyibm.kernels.geometry.scene import Scene

_MARGIN = 8  # cells past the domain's edge within which a body can matter
_MOST_COPIES = 10_000  # of one body, across periodic sides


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
    `frames` are the placements', as `point_motions` takes them.
    """

    def __init__(self, block: GridBlock, shapes: Sequence[Shape], poses: Poses) -> None:
        self._surfaces = [shape._surface for shape in shapes]
        self._boxes = np.array([spatial(shape.bounds) for shape in shapes]).reshape(-1, 2, 3)
        self._bounded = np.array([shape._is_bounded for shape in shapes], bool)
        self._padding = np.where(self._bounded, 1e-3 * block.finest, np.inf)[:, None, None]
        self._place(block, poses)

    def at(self, poses: Poses) -> "Placement":
        """The same bodies, somewhere else."""
        return copy.copy(self)._place(self.scene.block, poses)

    def over(self, block: GridBlock, only: np.ndarray | None = None) -> "Placement":
        """The same bodies, or those of the mask `only`, over another part of the domain."""
        if block is self.scene.block and only is None:
            return self
        return copy.copy(self)._place(block, self.poses, only)

    def motion_at(
        self, points: np.ndarray, placements: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """The velocity and the acceleration of each placement's solid, at a point."""
        return point_motions(self.frames, placements, points)

    def _place(self, block: GridBlock, poses: Poses, only: np.ndarray | None = None) -> Self:
        boxes = turned_box(self._boxes, poses.rotation) + poses.position[:, None]
        boxes += self._padding * LOW_AND_HIGH
        body, shift = _copies(block, boxes, self._bounded)
        if only is not None:
            body, shift = body[only[body]], shift[only[body]]
        rates = poses.velocity, poses.spin, poses.acceleration, poses.spin_rate
        self.frames = np.array([poses.position, *rates]).take(body, 1)
        self.frames[0] += shift
        self.poses, self.body, self.origin = poses, body, self.frames[0]
        surfaces = [self._surfaces[each] for each in body.tolist()]
        boxes = boxes.take(body, 0) + shift[:, None]
        self.scene = Scene(block, surfaces, self.origin, poses.rotation.take(body, 0), boxes)
        return self


def domain_box(block: GridBlock, margin: float = 0) -> np.ndarray:
    """The low and high corners of the domain, widened by `margin` cells."""
    return block.box() + LOW_AND_HIGH * (margin * block.coarsest)


def _copies(
    block: GridBlock, boxes: np.ndarray, bounded: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The body and the shift of each copy, ordered by body."""
    low, high = domain_box(block, _MARGIN)
    reaches = ((boxes[:, 1] >= low) & (boxes[:, 0] <= high)) | block.repeats
    body = reaches[:, : block.ndim].all(axis=1).nonzero()[0]
    shift = np.zeros((len(body), 3))
    for axis in itertools.compress(range(block.ndim), block.repeats):
        behind, ahead = low[axis] - boxes[body, 1, axis], high[axis] - boxes[body, 0, axis]
        period = block.domain_cells[axis] * block.spacing[axis]
        repeats = bounded[body]
        first = np.where(repeats, np.ceil(behind / period), 0)
        last = np.where(repeats, np.floor(ahead / period), 0)
        counts = np.where(repeats, last - first + 1, 1)
        if counts.sum() > _MOST_COPIES and (most := np.bincount(body, counts)).max() > _MOST_COPIES:
            raise CaseError(
                f"bodies[{most.argmax()}] spans over {_MOST_COPIES:,} periods of the domain; check "
                "that its size is in metres, or cut it down to one period"
            )
        counts = counts.astype(int)
        body, shift = np.repeat(body, counts), np.repeat(shift, counts, axis=0)
        shift[:, axis] = (np.repeat(first, counts) + ranks(counts)) * period
    return body, shift
