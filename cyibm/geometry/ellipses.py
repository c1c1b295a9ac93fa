"""The curved 2D shapes. Their origin is the centre."""

import abc
import math
from functools import cached_property
from typing import Any

import numpy as np

from cyibm.checks import Positive, description
from cyibm.geometry.elements import EVERYWHERE, Elements, along_curve, round_count
from cyibm.geometry.moments import Moments
from cyibm.geometry.shape import Bounds, PlaneShape, centred
from cyibm.kernels.geometry.surfaces import Ball, Oval, Surface


class _Elliptic(PlaneShape):
    @property
    @abc.abstractmethod
    def _half_axes(self) -> tuple[float, float]: ...

    @property
    def area(self) -> float:
        return math.pi * math.prod(self._half_axes)

    @property
    def bounds(self) -> Bounds:
        return centred(*(2 * half for half in self._half_axes))

    @property
    def _moments(self) -> Moments:
        return Moments.aligned(self.area, tuple(half**2 / 4 for half in self._half_axes))

    @cached_property
    def _outline(self) -> Any:
        import shapely

        angles = np.linspace(0, 2 * math.pi, 720, endpoint=False)
        return shapely.Polygon(np.stack([np.cos(angles), np.sin(angles)], 1) * self._half_axes)

    def _elements(self, spacing: float, window: np.ndarray = EVERYWHERE) -> Elements:
        count = int(round_count(2 * math.pi * max(self._half_axes), spacing))
        step = 2 * math.pi / count
        angles = (np.arange(count) + 0.5) * step
        cos, sin = np.cos(angles), np.sin(angles)
        return along_curve(
            np.stack([cos, sin], 1) * self._half_axes,
            np.stack([-sin, cos], 1) * self._half_axes * step,
        )


@description
class Circle(_Elliptic):
    """A circle about the origin.

    Args:
        radius: The radius [m].
    """

    radius: Positive

    @property
    def _half_axes(self) -> tuple[float, float]:
        return self.radius, self.radius

    @cached_property
    def _surface(self) -> Surface:
        return Ball(self.radius)


@description
class Ellipse(_Elliptic):
    """An ellipse about the origin.

    Args:
        width, height: Its full sizes along x and y [m].
    """

    width: Positive
    height: Positive

    @property
    def _half_axes(self) -> tuple[float, float]:
        return self.width / 2, self.height / 2

    @cached_property
    def _surface(self) -> Surface:
        return Oval(*self._half_axes)
