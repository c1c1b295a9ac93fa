"""Where the bodies are, and the scene that they make."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from cyibm.geometry.frames import LOW_AND_HIGH, spatial
from cyibm.geometry.shape import Shape
from cyibm.kernels.core.block import GridBlock
from cyibm.kernels.geometry.copies import find_copies
from cyibm.kernels.geometry.scene import Scene


class Poses(NamedTuple):
    """A row per body: where its shape's origin is, how it is turned, and their rates.

    Walls may be held a little off their bodies. `displacement`, [body, (shift, turn), 3], then
    leads from here to where those truly are.
    """

    position: np.ndarray
    rotation: np.ndarray
    velocity: np.ndarray
    spin: np.ndarray
    acceleration: np.ndarray
    spin_rate: np.ndarray
    displacement: np.ndarray | None = None


class Solids:
    """The bodies' shapes, in the form that the kernels take."""

    def __init__(self, shapes: Sequence[Shape]) -> None:
        self.surfaces = [shape._surface for shape in shapes]
        self.boxes = np.array([spatial(shape.bounds) for shape in shapes]).reshape(-1, 2, 3)
        self.is_bounded = np.array([shape._is_bounded for shape in shapes], bool)


class Placement:
    """The bodies that reach into a block, or those of the mask `only` that do.

    There is a copy wherever one crosses a periodic side. Placement n of `scene` belongs to body
    `body[n]` and has its origin at `origin[n]`.
    """

    def __init__(
        self, block: GridBlock, solids: Solids, poses: Poses, only: np.ndarray | None = None
    ) -> None:
        self._solids, self.poses = solids, poses
        copies = find_copies(block, solids.boxes, solids.is_bounded, poses, only)
        self.scene = Scene(block, solids.surfaces, copies, poses)

    @property
    def body(self) -> np.ndarray:
        return self.scene.copies["body"]

    @property
    def origin(self) -> np.ndarray:
        return self.scene.copies["origin"]

    def at(self, poses: Poses) -> "Placement":
        """The same bodies, somewhere else."""
        return Placement(self.scene.block, self._solids, poses)

    def over(self, block: GridBlock, only: np.ndarray | None = None) -> "Placement":
        """The same bodies, or those of the mask `only`, over another part of the domain."""
        if block is self.scene.block and only is None:
            return self
        return Placement(block, self._solids, self.poses, only)

    def take_motion(self, poses: Poses) -> None:
        """Change to `poses` that have the same positions and rotations."""
        self.poses = poses
        self.scene.take_motion(poses)


def domain_box(block: GridBlock, margin: float = 0) -> np.ndarray:
    """The low and high corners of the domain, widened by `margin` cells."""
    return block.box() + LOW_AND_HIGH * (margin * block.coarsest)
