"""What every shape can do."""

import abc
import math
from functools import cached_property
from typing import Annotated, Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from cyibm.checks import Checked, Expect, description
from cyibm.errors import CaseError
from cyibm.geometry.drawing import filled, loops_of
from cyibm.geometry.elements import EVERYWHERE, Elements
from cyibm.geometry.frames import spatial
from cyibm.geometry.moments import Moments
from cyibm.geometry.silhouette import projected_area, viewing_axis
from cyibm.kernels.geometry.surfaces import Complement, Surface

Bounds = tuple[tuple[float, ...], tuple[float, ...]]


class Nearest(NamedTuple):
    """The surface nearest to some points.

    Attributes:
        distance: From each point to the surface [m]; negative inside the solid.
        point: The nearest point on the surface [m].
        normal: The unit normal there, out of the solid.
    """

    distance: np.ndarray
    point: np.ndarray
    normal: np.ndarray


class Shape(Checked, abc.ABC):
    """A solid in its own frame. Normals point out of the solid, into the gas."""

    @property
    @abc.abstractmethod
    def ndim(self) -> int:
        """2 or 3."""

    @property
    @abc.abstractmethod
    def bounds(self) -> Bounds:
        """The lowest and the highest corner of the box around the surface [m]."""

    @property
    @abc.abstractmethod
    def _surface(self) -> Surface:
        """The compiled surface that answers the solver's queries."""

    @abc.abstractmethod
    def _elements(self, spacing: float, window: np.ndarray = EVERYWHERE) -> Elements:
        """The surface in pieces of about `spacing`. Those outside the box `window` may be cut."""

    @abc.abstractmethod
    def triangles(self) -> np.ndarray:
        """For drawing, [n, 3, 3]: the surface of a 3D shape, or the area of a 2D one at z = 0."""

    def outline(self) -> list[np.ndarray]:
        """For drawing: the loops of a 2D shape, each [n, 2] with the solid on its left."""
        raise CaseError("a 3D shape has no outline; use triangles()")

    @property
    def _moments(self) -> Moments:
        """What a free body's mass, centroid and inertia come from."""
        raise CaseError(f"a {type(self).__name__} has no finite mass; use Prescribed, not Free")

    @property
    def _is_bounded(self) -> bool:
        return True

    @cached_property
    def reference_size(self) -> float:
        """What force coefficients are based on, however the solid is described.

        In 2D it is the longer side of its box [m]: a chord or a diameter. In 3D it is the frontal
        area, seen along x, or for a wing the planform area, seen along y [m²].
        """
        if self.ndim == 2:
            return float(np.ptp(self.bounds, axis=0).max())
        return projected_area(self.triangles(), self._viewing_axis)

    @cached_property
    def _viewing_axis(self) -> int:
        return viewing_axis(self.triangles())

    def nearest(self, points: ArrayLike) -> Nearest:
        """The distance to the surface, the nearest point on it, and the normal there.

        Args:
            points: An array [..., ndim] in the shape's own frame [m].
        """
        points = np.asarray(points, dtype=float)
        if points.shape[-1:] != (self.ndim,):
            raise CaseError(f"points on a {self.ndim}D shape need {self.ndim} coordinates each")
        distance, point, normal = self._surface.query(spatial(points).reshape(-1, 3))
        return Nearest(
            distance.reshape(points.shape[:-1]),
            point[:, : self.ndim].reshape(points.shape),
            normal[:, : self.ndim].reshape(points.shape),
        )

    def contains(self, points: ArrayLike) -> np.ndarray:
        """Which points are in the solid or on its surface.

        Args:
            points: An array [..., ndim] in the shape's own frame [m].
        """
        return self.nearest(points).distance <= 0


class PlaneShape(Shape):
    """A 2D shape: a body of unit depth."""

    @property
    def ndim(self) -> int:
        return 2

    @property
    @abc.abstractmethod
    def area(self) -> float:
        """The area of the solid [m²]."""

    @property
    @abc.abstractmethod
    def _outline(self) -> Any:
        """A shapely polygon, fine enough to draw."""

    def triangles(self) -> np.ndarray:
        return filled(self._outline)

    def outline(self) -> list[np.ndarray]:
        return loops_of(self._outline)


class SolidShape(Shape):
    """A 3D shape."""

    @property
    def ndim(self) -> int:
        return 3

    @property
    @abc.abstractmethod
    def volume(self) -> float:
        """The volume of the solid [m³]."""


@description
class Outside(Shape):
    """Solid everywhere but in a shape: a duct, a nozzle, a tank.

    Args:
        shape: The cavity that the gas fills.
    """

    shape: Annotated[Shape, Expect("a shape such as Circle(1)")]

    def _check(self) -> None:
        if not self.shape._is_bounded:
            raise CaseError("Outside.shape is an Outside already; use the inner shape itself")

    @property
    def ndim(self) -> int:
        return self.shape.ndim

    @property
    def bounds(self) -> Bounds:
        return self.shape.bounds

    @property
    def area(self) -> float:
        """Infinite, as is `volume`; the cavity's is that of `shape`."""
        return math.inf

    volume = area

    def triangles(self) -> np.ndarray:
        """For drawing, [n, 3, 3]: the cavity's triangles, facing inward."""
        return self.shape.triangles()[:, ::-1]

    def outline(self) -> list[np.ndarray]:
        return [loop[::-1] for loop in self.shape.outline()]

    @property
    def _is_bounded(self) -> bool:
        return False

    @cached_property
    def _surface(self) -> Surface:
        return Complement(self.shape._surface)

    def _elements(self, spacing: float, window: np.ndarray = EVERYWHERE) -> Elements:
        inner = self.shape._elements(spacing, window)
        return inner._replace(normals=-inner.normals)


def centred(*sizes: float) -> Bounds:
    """The bounds of a box of these sizes about the origin."""
    return tuple(-size / 2 for size in sizes), tuple(size / 2 for size in sizes)
