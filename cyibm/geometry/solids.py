"""The analytic 3D shapes."""

import math
from functools import cached_property
from typing import Annotated, Any

import numpy as np

from cyibm.checks import Expect, Positive, description
from cyibm.errors import CaseError
from cyibm.geometry.drawing import lathed, prism
from cyibm.geometry.elements import EVERYWHERE, Elements, as_squares, joined, revolved
from cyibm.geometry.ellipses import Circle
from cyibm.geometry.frames import spatial
from cyibm.geometry.moments import Moments
from cyibm.geometry.polygons import HalfAngle, Polygon, Rectangle, Wedge
from cyibm.geometry.shape import Bounds, PlaneShape, Shape, SolidShape, centred
from cyibm.kernels.geometry.surfaces import Ball, Extrusion, Revolution, Surface


@description
class Sphere(SolidShape):
    """A sphere about the origin.

    Args:
        radius: The radius [m].
    """

    radius: Positive

    @property
    def volume(self) -> float:
        return 4 / 3 * math.pi * self.radius**3

    @property
    def bounds(self) -> Bounds:
        return centred(*[2 * self.radius] * 3)

    @property
    def reference_size(self) -> float:
        return math.pi * self.radius**2

    @property
    def _moments(self) -> Moments:
        return Moments.aligned(self.volume, (self.radius**2 / 5,) * 3)

    @cached_property
    def _surface(self) -> Surface:
        return Ball(self.radius)

    def triangles(self) -> np.ndarray:
        angle = np.linspace(0, np.pi, 33)
        return lathed(-self.radius * np.cos(angle), self.radius * np.sin(angle))

    def _elements(self, spacing: float, window: np.ndarray = EVERYWHERE) -> Elements:
        circle = Circle(self.radius)._elements(spacing)
        rings = revolved(circle.where(circle.points[:, 1] > 0), spacing, window)
        half_step = circle.areas[0] / (2 * self.radius)  # a band is a little less than its chord
        return rings._replace(areas=rings.areas * math.sin(half_step) / half_step)


@description
class Cone(SolidShape):
    """A cone with its nose at the origin, pointing to -x.

    Args:
        length: From the nose to the base [m].
        half_angle_deg: Between the axis and the surface [degrees].
    """

    length: Positive
    half_angle_deg: HalfAngle

    @property
    def _radius(self) -> float:
        return self.length * math.tan(math.radians(self.half_angle_deg))

    @property
    def volume(self) -> float:
        return self.reference_size * self.length / 3

    @property
    def bounds(self) -> Bounds:
        return (0.0, -self._radius, -self._radius), (self.length, self._radius, self._radius)

    @property
    def reference_size(self) -> float:
        return math.pi * self._radius**2

    @property
    def _moments(self) -> Moments:
        along, across = 3 / 80 * self.length**2, 3 / 20 * self._radius**2
        return Moments.aligned(self.volume, (along, across, across), 3 / 4 * self.length)

    @cached_property
    def _surface(self) -> Surface:
        return Revolution(Wedge(self.length, self.half_angle_deg)._surface)

    def triangles(self) -> np.ndarray:
        return lathed(np.array([0, 1, 1]) * self.length, np.array([0, 1, 0]) * self._radius)

    def _elements(self, spacing: float, window: np.ndarray = EVERYWHERE) -> Elements:
        half = Polygon(((0, 0), (self.length, 0), (self.length, self._radius)))._elements(spacing)
        return revolved(half.where(half.points[:, 1] > 0), spacing, window)


class _Prism(SolidShape):
    """A `_section` drawn out along z."""

    depth: float

    @property
    def _section(self) -> PlaneShape:
        raise NotImplementedError

    @property
    def volume(self) -> float:
        return self._section.area * self.depth

    @property
    def bounds(self) -> Bounds:
        low, high = self._section.bounds
        return (*low, -self.depth / 2), (*high, self.depth / 2)

    @property
    def reference_size(self) -> float:
        chord, thickness = np.ptp(self._section.bounds, axis=0)
        return float(chord if self._viewing_axis else thickness) * self.depth

    @property
    def _moments(self) -> Moments:
        _, centroid, spread = self._section._moments
        return Moments(self.volume, centroid, spread + np.diag([0, 0, self.depth**2 / 12]))

    @cached_property
    def _surface(self) -> Surface:
        return Extrusion(self._section._surface, self.depth)

    def triangles(self) -> np.ndarray:
        return prism(self._section._outline, self.depth)

    def _elements(self, spacing: float, window: np.ndarray = EVERYWHERE) -> Elements:
        low, high = np.clip(self.bounds, window[0], window[1])
        x, y, z = (
            np.linspace(start, end, max(math.ceil((end - start) / spacing - 1e-9), 1) + 1)
            for start, end in zip(low, high, strict=True)
        )
        return joined([self._side(spacing, window, z), *self._caps(x, y)])

    def _side(self, spacing: float, window: np.ndarray, z: np.ndarray) -> Elements:
        rim = self._section._elements(spacing, window)
        side = joined([rim] * (len(z) - 1))
        side.points[:, 2] = np.repeat((z[:-1] + z[1:]) / 2, len(rim.areas))
        side.spans[:, 1, 2] = z[1] - z[0]
        return side._replace(areas=side.areas * (z[1] - z[0]))

    def _caps(self, x: np.ndarray, y: np.ndarray) -> list[Elements]:
        import shapely

        squares = shapely.box(x[:-1, None], y[:-1], x[1:, None], y[1:]).ravel()
        pieces = shapely.intersection(squares, self._section._outline)
        pieces = pieces[shapely.area(pieces) > 0]
        centres = spatial(shapely.get_coordinates(shapely.centroid(pieces)))
        # A drawn outline falls a little short of a curved section.
        areas = shapely.area(pieces) * self._section.area / self._section._outline.area
        return [
            as_squares(centres + normal * self.depth / 2, areas[:, None] * normal)
            for normal in np.array([[0, 0, -1], [0, 0, 1]])
        ]


@description
class Extruded(_Prism):
    """A 2D shape drawn out along z, evenly about z = 0.

    Args:
        shape: The cross-section.
        depth: The length along z [m].
    """

    shape: Annotated[Shape, Expect("a 2D shape such as Circle(1)")]
    depth: Positive

    def _check(self) -> None:
        if self.shape.ndim != 2 or not self.shape._is_bounded:
            raise CaseError(
                "Extruded.shape must be a 2D shape with an area; for a duct, "
                "write Outside(Extruded(shape, depth))"
            )

    @property
    def _section(self) -> Any:
        return self.shape


@description
class Box(_Prism):
    """A box about the origin.

    Args:
        width, height, depth: Its sizes along x, y and z [m].
    """

    width: Positive
    height: Positive
    depth: Positive

    @cached_property
    def _section(self) -> PlaneShape:
        return Rectangle(self.width, self.height)
