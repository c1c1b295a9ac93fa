"""A body as users see it: its place, its loads and the values on its surface."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from cyibm.analysis.loads import Loads, reference_stream
from cyibm.analysis.named import Named
from cyibm.case.case import Case
from cyibm.case.gas import State
from cyibm.geometry.shape import Shape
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
    def __init__(self, record: Callable[[], Record], index: int) -> None:
        self._record, self._index = record, index

    @property
    def _case(self) -> Case:
        return self._record().case

    @property
    def shape(self) -> Shape:
        return self._case.bodies[self._index].shape


class BodyHistory(_OfBody):
    """A body's loads at every step, from step 0."""

    @property
    def time(self) -> np.ndarray:
        return self._record().times

    @property
    def _loads(self) -> np.ndarray:
        return self._record().loads[:, self._index]


class BodyView(_OfBody):
    """One body. Taken from a simulation, it follows the run; from a snapshot, it stands still."""

    @property
    def _loads(self) -> np.ndarray:
        return self._record().loads[-1, self._index]

    @property
    def name(self) -> str | None:
        return self._case.bodies[self._index].name

    @property
    def position(self) -> np.ndarray:
        """Of the shape's origin."""
        return self._vector(self._record().poses.position[self._index])

    @property
    def velocity(self) -> np.ndarray:
        return self._vector(self._record().poses.velocity[self._index])

    @property
    def rotation(self) -> np.ndarray:
        """The matrix that turns the shape's own axes into the world's."""
        ndim = self._case.grid.ndim
        return self._record().poses.rotation[self._index, :ndim, :ndim].copy()

    @property
    def angle_deg(self) -> Any:
        return self._case.bodies[self._index].angle_deg

    @property
    def angular_velocity(self) -> Any:
        return self._axial(self._record().poses.spin[self._index])

    @property
    def mass(self) -> float:
        """Infinite for a body that the gas cannot move."""
        return np.inf

    @property
    def history(self) -> BodyHistory:
        record = self._record()
        return BodyHistory(lambda: record, self._index)

    @property
    def surface(self) -> SurfaceValues:
        skin = self._record().skin
        own = (skin.body == self._index) & np.isfinite(skin.pressure)
        normals, traction = skin.normals[own], skin.traction[own]
        return SurfaceValues(
            points=self._vector(skin.points[own]),
            normals=self._vector(normals),
            areas=skin.areas[own],
            pressure=skin.pressure[own],
            temperature=skin.temperature[own],
            velocity=self._vector(skin.velocity[own]),
            shear=self._vector(traction - normals * np.vecdot(traction, normals)[:, None]),
            heat_flux=skin.heat_flux[own],
            _case=self._case,
        )

    def __repr__(self) -> str:
        return f"<{self._case._label(self._index)} at {tuple(self.position.tolist())}>"


def body_views(record: Callable[[], Record]) -> Named[BodyView]:
    bodies = record().case.bodies
    views = [BodyView(record, index) for index in range(len(bodies))]
    return Named("body", [body.name for body in bodies], views)
