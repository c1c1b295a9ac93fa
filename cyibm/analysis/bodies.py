"""A body as users see it: its place, its loads and the values on its surface."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from cyibm.analysis.loads import Loads, reference_stream
from cyibm.analysis.named import Named
from cyibm.case.case import Case
from cyibm.case.gas import State
from cyibm.errors import CaseError
from cyibm.geometry.shape import Shape
from cyibm.solver import rigid
from cyibm.solver.record import Record


@dataclass(frozen=True)
class SurfaceValues:
    """A row per surface element that touches gas; in 2D they follow the outline in order.

    `shear` is the viscous force per area along the wall, and `heat_flux` runs into the gas.
    """

    points: np.ndarray
    normals: np.ndarray
    areas: np.ndarray
    pressure: np.ndarray
    temperature: np.ndarray
    velocity: np.ndarray
    shear: np.ndarray
    heat_flux: np.ndarray
    _case: Case = field(repr=False)

    def pressure_coefficient(self, stream: State | None = None) -> np.ndarray:
        """(p - p_stream) over the dynamic pressure; by default of the case's free stream."""
        density, velocity, pressure = reference_stream(self._case, stream)
        return (self.pressure - pressure) / (density * (velocity @ velocity) / 2)


class _OfBody(Loads):
    """A body's motion and loads at the steps `_steps`."""

    _steps: int | slice

    def __init__(self, record: Callable[[], Record], serial: int) -> None:
        self._record, self._serial = record, serial

    @property
    def _index(self) -> int:
        if self._serial not in self._record().serials:
            raise CaseError("this body has been removed; take another from sim.bodies")
        return self._record().serials.index(self._serial)

    @property
    def _case(self) -> Case:
        return self._record().case

    @property
    def _loads(self) -> np.ndarray:
        return self._record().loads[self._steps, self._index]

    def _path(self, row: int) -> np.ndarray:
        return self._record().paths[self._steps, self._index, row]

    @property
    def shape(self) -> Shape:
        return self._case.bodies[self._index].shape

    @property
    def position(self) -> np.ndarray:
        """Of the shape's origin. It runs on across periodic sides."""
        return self._vector(self._path(rigid.POSITION))

    @property
    def velocity(self) -> np.ndarray:
        """Of a free body's centroid; of any other body's `position`."""
        return self._vector(self._path(rigid.VELOCITY))

    @property
    def angle_deg(self) -> Any:
        """In 2D it counts whole turns; in 3D it is the rotation vector."""
        return self._axial(self._path(rigid.ANGLE))

    @property
    def angular_velocity(self) -> Any:
        """In rad/s; in 3D a vector in the world's axes."""
        return self._axial(self._path(rigid.SPIN))


class BodyHistory(_OfBody):
    """A body's motion and loads at every step from step 0; NaN before it was added."""

    _steps = slice(None)

    @property
    def time(self) -> np.ndarray:
        return self._record().times


class BodyView(_OfBody):
    """One body. Taken from a simulation, it follows the run; from a snapshot, it stands still."""

    _steps = -1

    @property
    def name(self) -> str | None:
        return self._case.bodies[self._index].name

    @property
    def rotation(self) -> np.ndarray:
        """The matrix that turns the shape's own axes into the world's."""
        ndim = self._case.grid.ndim
        return self._record().poses.rotation[self._index, :ndim, :ndim].copy()

    @property
    def mass(self) -> float:
        """Infinite unless the body is free."""
        return float(self._record().masses[self._index])

    @property
    def centroid(self) -> np.ndarray:
        return self.position + self.rotation @ self._vector(self.shape._moments.centroid)

    @property
    def inertia(self) -> Any:
        """About the centroid: a number in 2D, a matrix in the world's axes in 3D."""
        moments = self.shape._moments
        if self._case.grid.ndim == 2:
            return self.mass / moments.size * moments.inertia[2, 2]
        return self.mass / moments.size * self.rotation @ moments.inertia @ self.rotation.T

    def triangles(self) -> np.ndarray:
        """The shape's triangles, where the body is now."""
        poses = self._record().poses
        return self.shape.triangles() @ poses.rotation[self._index].T + poses.position[self._index]

    @property
    def history(self) -> BodyHistory:
        record = self._record()
        return BodyHistory(lambda: record, self._serial)

    @property
    def surface(self) -> SurfaceValues:
        record, index = self._record(), self._index
        skin = record.skins[self._case.bodies[index].motion is not None]
        own = (skin.body == index) & np.isfinite(skin.pressure)
        normals, traction, arms = skin.normals[own], skin.traction[own], skin.arms[own]
        shear = traction - normals * np.vecdot(traction, normals)[:, None]
        # The gas was measured against a moving body half a step ago: bring the points up to date.
        turn = skin.poses.rotation[index] @ record.poses.rotation[index].T
        shift = record.poses.position[index] - skin.poses.position[index]
        return SurfaceValues(
            points=self._vector(skin.points[own] + shift + (arms @ turn - arms)),
            normals=self._vector(normals @ turn),
            areas=skin.areas[own],
            pressure=skin.pressure[own],
            temperature=skin.temperature[own],
            velocity=self._vector(skin.velocity[own]),
            shear=self._vector(shear @ turn),
            heat_flux=skin.heat_flux[own],
            _case=self._case,
        )

    def __repr__(self) -> str:
        return f"<{self._case._label(self._index)} at {tuple(self.position.tolist())}>"


def body_views(record: Callable[[], Record]) -> Named[BodyView]:
    bodies = record().case.bodies
    views = [BodyView(record, serial) for serial in record().serials]
    return Named("body", [body.name for body in bodies], views)
