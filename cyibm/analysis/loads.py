"""Forces, torques and heat on a body, and their coefficients."""

import abc
from typing import Any, NamedTuple

import numpy as np

from cyibm.analysis.reference import Reference, mirrored_points
from cyibm.case.boundaries import SIDES
from cyibm.case.case import Case
from cyibm.case.state import State
from cyibm.checks import Positive, checked
from cyibm.errors import CaseError
from cyibm.geometry.frames import cross, spatial, with_mirror_image
from cyibm.solver.measure.history import stream_at


class _Four(NamedTuple):
    drag: Any
    lift: Any
    side: Any
    moment: Any


class Coefficients(_Four):
    """A body's loads without dimensions. It unpacks to the first four of these.

    Attributes:
        drag: The force along the stream.
        lift: The force across the stream, towards +y.
        side: The force square to both of those.
        moment: The torque, anticlockwise, so nose down in a stream along +x; a vector in 3D.
        basis: What they are based on, in words.
    """

    basis: str = ""

    def __repr__(self) -> str:
        plain = _Four(*(each.item() if isinstance(each, np.generic) else each for each in self))
        return f"{repr(plain).replace('_Four', 'Coefficients')}\n{self.basis}"


class Loads(abc.ABC):
    """What the gas does to a body, now or with a leading axis of steps. Per unit depth in 2D."""

    @property
    @abc.abstractmethod
    def _case(self) -> Case: ...

    @abc.abstractmethod
    def _load(self, name: str) -> np.ndarray: ...

    @property
    @abc.abstractmethod
    def _streams(self) -> np.ndarray: ...

    @abc.abstractmethod
    def _from_origin(self, point: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The body's origin, and the arm from it to a point that is given in its own frame."""

    @property
    @abc.abstractmethod
    def reference(self) -> Reference: ...

    @property
    def pressure_force(self) -> np.ndarray:
        """The part of `force` that is due to pressure [N]."""
        return self._vector(self._load("pressure_force"))

    @property
    def viscous_force(self) -> np.ndarray:
        """The part of `force` that is due to friction [N], the grid's included."""
        return self._vector(self._load("viscous_force"))

    @property
    def force(self) -> np.ndarray:
        """The gas's force on the body, a vector [N].

        It is the momentum that the gas loses, which a sum over `surface` nears on a fine grid.
        Parts that touch no gas, such as the outside of a duct, feel the case's `ambient_pressure`:
        by default that of its outlet or far field.
        """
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
        """The loads over the stream's dynamic pressure and the body's `reference` sizes.

        A body that a plane of symmetry cuts has the coefficients of the whole.

        Args:
            stream: A uniform `State`. Default: the case's `free_stream`, as it was at each time.
            size: A length in 2D [m], an area in 3D [m²]. Default: `reference.area`.
            length: The moment is also divided by this [m]. Default: `reference.length`, or in 2D
                the `size` if that is given.
        """
        reference, ndim = self.reference, self._case.grid.ndim + self._case.grid.axisymmetric
        streams = reference_stream(self._case, stream, self._streams)
        if length is None:
            length = size if size is not None and ndim == 2 else reference.length
        kind = reference.kind if size is None else ("length", "area")[ndim - 2]
        size = checked(reference.area if size is None else size, Positive, "size")
        length = checked(length, Positive, "length")

        speed = np.linalg.norm(streams["velocity"], axis=-1, keepdims=True)
        speed = np.where(speed > 0, speed, np.nan)
        along = streams["velocity"] / speed
        up = np.where(
            along[..., :2].any(axis=-1, keepdims=True), np.cross([0, 0, 1], along), [0, 1, 0]
        )
        up *= np.where(up[..., 1:2] < 0, -1, 1) / np.linalg.norm(up, axis=-1, keepdims=True)
        scale = streams["density"][..., None] * speed**2 / 2 * size
        force, torque = (each / scale for each in self._whole_loads(reference))
        drag, lift, side = (np.vecdot(force, way) for way in (along, up, np.cross(along, up)))

        found = Coefficients(drag, lift, side, self._axial(torque / length))
        found.basis = _basis(reference._replace(area=size, length=length, kind=kind), streams)
        return found

    def _whole_loads(self, reference: Reference) -> tuple[np.ndarray, np.ndarray]:
        """The force, and the torque about the moment centre, with those of the mirror images."""
        origin, arm = self._from_origin(spatial(reference.moment_centre))
        force = self._load("pressure_force") + self._load("viscous_force")
        torque = self._load("pressure_torque") + self._load("viscous_torque") - cross(arm, force)
        centre = origin + arm
        for side in reference.mirrors:
            off_plane = (centre - mirrored_points(centre, self._case.grid, side)) / 2
            torque = torque + cross(off_plane, force)
            force, torque = with_mirror_image(force, torque, SIDES.index(side) // 2)
            torque = torque - cross(off_plane, force)
        return force, torque

    def _vector(self, values: np.ndarray) -> np.ndarray:
        return values[..., : self._case.grid.ndim].copy()

    def _axial(self, values: np.ndarray) -> Any:
        return values.copy() if self._case.grid.ndim == 3 else values[..., 2].copy()[()]


def reference_stream(case: Case, chosen: State | None, recorded: np.ndarray) -> np.ndarray:
    """The `STREAM`, or one for each step, that coefficients are based on."""
    if chosen is not None:
        chosen._constants("a coefficient")
        recorded = stream_at(chosen._in_gas(case.gas), case.grid.ndim, 0)
    if not (np.abs(recorded["velocity"]) > 0).any():
        raise CaseError(
            "coefficients need a uniform, moving stream, which this case lacks; "
            "pass one, as in coefficients(stream=State(...))"
        )
    return recorded


def _basis(reference: Reference, streams: np.ndarray) -> str:
    latest, is_planar = streams.ravel()[-1], len(reference.moment_centre) == 2
    centre = ", ".join(f"{each:g}" for each in reference.moment_centre)
    return (
        f"based on a stream of density {latest['density']:.4g} and speed "
        f"{np.linalg.norm(latest['velocity']):.4g}, and the {reference.kind} {reference.area:.4g}"
        + " of the whole, mirrored body"
        * bool(reference.mirrors)
        + f"; the moment is {'anticlockwise' if is_planar else 'right-handed'} about the shape's "
        f"point ({centre}), over the length {reference.length:.4g}"
    )
