"""Forces, torques and heat on a body, and their coefficients."""

import abc
import math
from typing import Any, NamedTuple

import numpy as np

from cyibm.case.case import Case
from cyibm.case.gas import State
from cyibm.checks import Positive, checked
from cyibm.errors import CaseError
from cyibm.geometry.frames import spatial
from cyibm.geometry.shape import Shape


class Coefficients(NamedTuple):
    """A body's loads without dimensions.

    Attributes:
        drag: The force along the stream.
        lift: The force across the stream, towards +y.
        side: The force square to both of those.
        moment: The torque, anticlockwise; a vector in 3D.
    """

    drag: Any
    lift: Any
    side: Any
    moment: Any


class Loads(abc.ABC):
    """What the gas does to a body, now or with a leading axis of steps. Per unit depth in 2D."""

    @property
    @abc.abstractmethod
    def _case(self) -> Case: ...

    @abc.abstractmethod
    def _load(self, name: str) -> np.ndarray: ...

    @property
    @abc.abstractmethod
    def shape(self) -> Shape: ...

    @property
    def pressure_force(self) -> np.ndarray:
        """The part of `force` that is due to pressure [N]."""
        return self._vector(self._load("pressure_force"))

    @property
    def viscous_force(self) -> np.ndarray:
        """The part of `force` that is due to viscous stress [N]."""
        return self._vector(self._load("viscous_force"))

    @property
    def force(self) -> np.ndarray:
        """The gas's force on the body, a vector [N]."""
        return self.pressure_force + self.viscous_force

    @property
    def pressure_torque(self) -> Any:
        """The part of `torque` that is due to pressure [N m]."""
        return self._axial(self._load("pressure_torque"))

    @property
    def viscous_torque(self) -> Any:
        """The part of `torque` that is due to viscous stress [N m]."""
        return self._axial(self._load("viscous_torque"))

    @property
    def torque(self) -> Any:
        """About the body's `position` [N m]: anticlockwise in 2D, a vector in 3D."""
        return self.pressure_torque + self.viscous_torque

    @property
    def heat_rate(self) -> Any:
        """The heat that the body conducts into the gas [W]."""
        return self._load("heat_rate")

    @property
    def drag_coefficient(self) -> Any:
        """The `drag` of `coefficients()`."""
        return self.coefficients().drag

    @property
    def lift_coefficient(self) -> Any:
        """The `lift` of `coefficients()`."""
        return self.coefficients().lift

    def coefficients(
        self, stream: State | None = None, size: float | None = None, length: float | None = None
    ) -> Coefficients:
        """The loads over the stream's dynamic pressure and a reference size.

        Args:
            stream: A uniform `State`. Default: the case's `free_stream`.
            size: A length in 2D [m], an area in 3D [m²]. Default: the shape's `reference_size`.
            length: The moment is also divided by this [m]. Default: `size` in 2D, and the extent
                along x in 3D.
        """
        density, velocity, _ = reference_stream(self._case, stream)
        size = checked(self.shape.reference_size if size is None else size, Positive, "size")
        if length is None:
            low, high = self.shape.bounds
            length = size if self.shape.ndim == 2 else high[0] - low[0]
        scale = density * (velocity @ velocity) / 2 * size
        along = spatial(velocity) / math.hypot(*velocity)
        up = np.cross([0, 0, 1], along) if along[:2].any() else np.array([0.0, 1, 0])
        up *= (-1 if up[1] < 0 else 1) / np.linalg.norm(up)
        drag, lift, side = (spatial(self.force) @ way for way in (along, up, np.cross(along, up)))
        moment = self.torque / checked(length, Positive, "length")
        return Coefficients(drag / scale, lift / scale, side / scale, moment / scale)

    def _vector(self, values: np.ndarray) -> np.ndarray:
        return values[..., : self._case.grid.ndim].copy()

    def _axial(self, values: np.ndarray) -> Any:
        return values.copy() if self._case.grid.ndim == 3 else values[..., 2].copy()[()]


def reference_stream(case: Case, stream: State | None) -> tuple[float, np.ndarray, float]:
    """The density, velocity and pressure that coefficients are based on."""
    stream = stream or case.free_stream
    if not stream.is_uniform or not stream.mach():
        raise CaseError(
            "coefficients need a uniform, moving stream, which this case lacks; "
            "pass one, as in coefficients(stream=State(...))"
        )
    return stream._constants("a coefficient")
