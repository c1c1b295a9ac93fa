"""A body as users see it: its place, its loads and the values on its surface."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from cyibm.analysis.loads import Loads, reference_stream
from cyibm.analysis.named import Named
from cyibm.analysis.reference import Reference, reference_of
from cyibm.analysis.statistics import LoadStatistics, statistics
from cyibm.case.case import Case
from cyibm.case.state import State
from cyibm.errors import CaseError
from cyibm.geometry.revolution import revolved_solid
from cyibm.geometry.shape import Shape
from cyibm.solver.measure.record import Record


@dataclass(frozen=True)
class SurfaceValues:
    """A row for each element of a surface that touches gas; in 2D, in order along the outline.

    Attributes:
        points: The elements' centres [m].
        normals: Unit vectors into the gas.
        areas: The elements' areas [m²]; in 2D, their lengths.
        pressure: The static pressure [Pa].
        temperature: The temperature at the wall [K].
        velocity: The gas's velocity at the wall [m/s].
        shear: The viscous force per area along the wall [Pa].
        heat_flux: From the wall into the gas [W/m²].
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
    _stream: np.ndarray = field(repr=False)

    def pressure_coefficient(self, stream: State | None = None) -> np.ndarray:
        """(p - p_stream) over the stream's dynamic pressure.

        Args:
            stream: A uniform `State`. Default: the case's `free_stream`.
        """
        far = reference_stream(self._case, stream, self._stream)
        return (self.pressure - far["pressure"]) / (
            far["density"] * (far["velocity"] ** 2).sum() / 2
        )


class _OfBody(Loads):
    """A body's motion and loads at the steps `_steps`."""

    _steps: int | slice

    def __init__(self, record: Callable[[], Record], serial: int) -> None:
        self._record, self._serial = record, serial

    @property
    def _index(self) -> int:
        if (index := self._record().index_of.get(self._serial)) is None:
            raise CaseError("this body has been removed; take another from sim.bodies")
        return index

    @property
    def _case(self) -> Case:
        return self._record().case

    def _load(self, name: str) -> np.ndarray:
        return self._record().history.loads[name][self._steps, self._index]

    def _path(self, name: str) -> np.ndarray:
        return self._record().history.paths[name][self._steps, self._index]

    @property
    def _streams(self) -> np.ndarray:
        return self._record().history.streams[self._steps]

    def _from_origin(self, point: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        origin = self._path("position")
        if not point.any():
            return origin, np.zeros_like(origin)
        from scipy.spatial.transform import Rotation

        turns = Rotation.from_rotvec(np.nan_to_num(self._path("angle_deg")), degrees=True)
        return origin, turns.apply(point)

    @property
    def reference(self) -> Reference:
        """The area, length and moment centre that its coefficients are based on."""
        case = self._case
        return reference_of(case.bodies[self._index], case.grid, case.boundaries)

    @property
    def shape(self) -> Shape:
        """The body's shape, in its own frame."""
        return self._case.bodies[self._index].shape

    @property
    def position(self) -> np.ndarray:
        """Where the shape's origin is [m]. It runs on across periodic sides."""
        return self._vector(self._path("position"))

    @property
    def velocity(self) -> np.ndarray:
        """The velocity [m/s] of a free body's centroid, or of any other body's `position`."""
        return self._vector(self._path("velocity"))

    @property
    def angle_deg(self) -> Any:
        """The anticlockwise turn [degrees]. In 2D it counts whole turns; in 3D it is a vector."""
        return self._axial(self._path("angle_deg"))

    @property
    def angular_velocity(self) -> Any:
        """Anticlockwise [rad/s]; in 3D, a vector in the world's axes."""
        return self._axial(self._path("spin"))


class BodyHistory(_OfBody):
    """A body's motion and loads at every step from step 0; NaN before it was added."""

    _steps = slice(None)

    @property
    def time(self) -> np.ndarray:
        """The time of each row [s]."""
        return self._record().history.times


class BodyView(_OfBody):
    """One body. Taken from a simulation, it follows the run; from a snapshot, it stands still."""

    _steps = -1

    @property
    def name(self) -> str | None:
        """The name that its `Body` was given, or None."""
        return self._case.bodies[self._index].name

    @property
    def rotation(self) -> np.ndarray:
        """The matrix that turns the shape's own axes into the world's."""
        ndim = self._case.grid.ndim
        return self._record().poses.rotation[self._index, :ndim, :ndim].copy()

    @property
    def mass(self) -> float:
        """The mass [kg]; infinite unless the body is free."""
        return float(self._record().masses[self._index])

    @property
    def centroid(self) -> np.ndarray:
        """Where the centre of mass is [m]."""
        centroid = self.position + self.rotation @ self._vector(self.shape._moments.centroid)
        if self._case.grid.axisymmetric:
            poses, index = self._record().poses, self._index
            solid = revolved_solid(self.shape, poses.position[index], poses.rotation[index])
            return np.array([solid.centroid_x if solid else centroid[0], 0])
        return centroid

    @property
    def inertia(self) -> Any:
        """About the centroid [kg m²]: a number in 2D, a matrix in the world's axes in 3D."""
        moments = self.shape._moments
        if self._case.grid.axisymmetric:  # it cannot turn
            return np.inf
        if self._case.grid.ndim == 2:
            return self.mass / moments.size * moments.inertia[2, 2]
        return self.mass / moments.size * self.rotation @ moments.inertia @ self.rotation.T

    def triangles(self) -> np.ndarray:
        """The shape's triangles, where the body is now."""
        poses = self._record().poses
        return self.shape.triangles() @ poses.rotation[self._index].T + poses.position[self._index]

    @property
    def history(self) -> BodyHistory:
        """The same motion and loads, as arrays with a row per step."""
        record = self._record()
        return BodyHistory(lambda: record, self._serial)

    @property
    def surface(self) -> SurfaceValues:
        """The pressure, shear, heat flux and more along the wetted surface."""
        record, index = self._record(), self._index
        wall = record.surfaces[self._case.bodies[index].motion is not None]
        own = np.arange(*np.searchsorted(wall.body, np.array([index, index + 1], wall.body.dtype)))
        own = own[np.isfinite(wall.pressure[own])]
        normals, traction, arms = wall.normals[own], wall.traction[own], wall.arms[own]
        shear = traction - normals * np.vecdot(traction, normals)[:, None]
        # The gas was measured against a moving body half a step ago: bring the points up to date.
        turn = wall.poses.rotation[index] @ record.poses.rotation[index].T
        shift = record.poses.position[index] - wall.poses.position[index]
        return SurfaceValues(
            points=self._vector(wall.points[own] + shift + (arms @ turn - arms)),
            normals=self._vector(normals @ turn),
            areas=wall.areas[own],
            pressure=wall.pressure[own],
            temperature=wall.temperature[own],
            velocity=self._vector(wall.velocity[own]),
            shear=self._vector(shear @ turn),
            heat_flux=wall.heat_flux[own],
            _case=self._case,
            _stream=self._streams,
        )

    def statistics(self) -> LoadStatistics:
        """The mean, amplitude and frequency of its drag and lift, and the Strouhal number."""
        if self._record().is_steady:
            raise CaseError("a steady state has no statistics; take the body's loads as they are")
        history = self.history
        drag, lift = (statistics(history.time, each) for each in history.coefficients()[:2])
        speed = np.linalg.norm(self._streams["velocity"]) or np.nan  # an edit may have ended it
        return LoadStatistics(drag, lift, float(lift.frequency * self.reference.length / speed))

    def __repr__(self) -> str:
        return f"<{self._case._label(self._index)} at {tuple(self.position.tolist())}>"


def body_views(record: Callable[[], Record]) -> Named[BodyView]:
    bodies = record().case.bodies
    views = [BodyView(record, serial) for serial in record().serials]
    return Named("body", [body.name for body in bodies], views)
