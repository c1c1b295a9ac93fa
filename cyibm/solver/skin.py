"""The wetted surface of the bodies: what the gas does there, and the loads that result."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from cyibm.case.case import Case
from cyibm.geometry.elements import Elements, joined, ranks
from cyibm.geometry.frames import turned_box
from cyibm.geometry.shape import Shape
from cyibm.kernels import sampling
from cyibm.kernels.wetting import wet_elements
from cyibm.solver.placement import Placement, domain_box
from cyibm.solver.scales import Scales
from cyibm.solver.wall_conditions import ALPHA, BETA, STICKS, VALUE, VELOCITY, BodyWalls

_ELEMENT_SIZE = {2: 0.5, 3: 1.0}  # in cells

# The rows of a body's loads.
PRESSURE_FORCE, VISCOUS_FORCE, PRESSURE_TORQUE, VISCOUS_TORQUE, HEAT = range(5)


@dataclass(frozen=True)
class SkinValues:
    """A row per wetted element, ordered by body. Vectors have three components."""

    body: np.ndarray
    points: np.ndarray
    normals: np.ndarray
    areas: np.ndarray
    pressure: np.ndarray
    temperature: np.ndarray
    velocity: np.ndarray
    traction: np.ndarray  # the viscous force per area on the body
    heat_flux: np.ndarray  # from the wall into the gas


class Quadrature:
    """The surface elements of every body, in its own frame."""

    def __init__(self, shapes: Sequence[Shape], placement: Placement) -> None:
        lattice = placement.scene.lattice
        spacing = _ELEMENT_SIZE[lattice.ndim] * lattice.finest
        parts = [Elements(np.empty((0, 3)), np.empty((0, 3)), np.empty(0), np.empty((0, 2, 3)))]
        self.counts = np.zeros(len(shapes), int)
        for index in np.unique(placement.body):
            # A floor far larger than the domain needs elements only where it shows.
            shown = domain_box(lattice, 2) - placement.origin[placement.body == index, None]
            if lattice.ndim == 2:
                shown[..., 2] = 0
            shown = turned_box(shown, placement.poses.rotation[index].T)
            window = np.array([shown[:, 0].min(axis=0), shown[:, 1].max(axis=0)])
            parts.append(shapes[index]._elements(spacing, window))
            self.counts[index] = len(parts[-1].areas)
        self.elements = joined(parts)
        self.starts = np.cumsum(self.counts) - self.counts


class Skin:
    """The elements that touch gas, with the weights that carry the gas's values to them.

    Pressure is a linear fit to the nearest gas nodes; gradients need a wider, quadratic one.
    Neither is tied to the wall's own values, because the flow's effective wall lies a fraction
    of a cell off the true one, and that would spoil the gradients at any resolution.
    """

    def __init__(
        self,
        case: Case,
        placement: Placement,
        quadrature: Quadrature,
        kind: np.ndarray,
        walls: BodyWalls,
        scales: Scales,
        threads: int,
    ) -> None:
        self._case, self._scales, self._threads = case, scales, threads
        self._lattice = lattice = placement.scene.lattice
        counts = quadrature.counts[placement.body]
        placements = np.repeat(np.arange(len(counts), dtype=np.intc), counts)
        elements = np.repeat(quadrature.starts[placement.body], counts) + ranks(counts)
        own = quadrature.elements
        part, points, normals = wet_elements(
            placement.scene, placements, elements, own.points, own.normals, own.spans, threads
        )
        wet = part > 0
        self.placements, self.points, self.normals = placements[wet], points[wet], normals[wet]
        self.areas = (part * own.areas[elements])[wet]
        self.body = placement.body[self.placements]
        self._arms = self.points - placement.origin[self.placements]
        self._walls = walls.rows(placement, self.placements, self.points, self.normals)
        self._linear = sampling.fit(lattice, kind, self.points, self.normals, False, threads)
        self._quadratic = None
        if case.gas.viscosity:
            self._quadratic = sampling.fit(lattice, kind, self.points, self.normals, True, threads)

    def measure(self, state: np.ndarray) -> SkinValues:
        gas, scales, walls = self._case.gas, self._scales, self._walls
        values = sampling.sample(state, gas.gamma, *self._linear, self._threads)[:, 0]
        values[self._linear[0] == 0] = np.nan  # no gas within reach
        pressure = values[:, 3] * scales.pressure
        traction, heat_flux = np.zeros_like(self.normals), np.zeros_like(self.areas)
        if self._quadratic is not None:
            fit = sampling.sample(state, gas.gamma, *self._quadratic, self._threads)
            values = np.where(self._quadratic[0][:, None] > 0, fit[:, 0], values)

        temperature = values[:, 4] * scales.temperature
        given = walls[:, VALUE] * scales.temperature
        np.divide(given, walls[:, ALPHA], out=temperature, where=walls[:, BETA] == 0)
        slide = (values[:, :3] - walls[:, VELOCITY]) * (1 - walls[:, STICKS, None])
        slide -= self.normals * np.vecdot(slide, self.normals)[:, None]
        velocity = (walls[:, VELOCITY] + slide) * scales.speed

        if self._quadratic is not None:
            gradient = np.zeros((len(fit), 3, 5))  # [element, along, of]
            gradient[:, : self._lattice.ndim] = fit[:, 1:] * scales.primitive / self._lattice.finest
            traction = gas.viscosity_at(temperature)[:, None] * self._strain(gradient[..., :3])
            slope = np.vecdot(gradient[..., 4], self.normals)
            np.divide(given, walls[:, BETA], out=slope, where=walls[:, ALPHA] == 0)
            heat_flux = -gas.conductivity_at(temperature) * slope
        return SkinValues(
            self.body, self.points, self.normals, self.areas, pressure, temperature, velocity,
            traction, heat_flux,
        )  # fmt: skip

    def loads(self, values: SkinValues, ambient: float) -> np.ndarray:
        """[body, row, 3]: forces, torques about each body's origin, and the heat that it gives.

        Parts that no gas touches count as lying in the `ambient` pressure.
        """
        each = np.zeros((len(self.areas), 5, 3))
        each[:, PRESSURE_FORCE] = (ambient - values.pressure)[:, None] * self.normals
        each[:, VISCOUS_FORCE] = values.traction
        each[:, PRESSURE_TORQUE:HEAT] = np.cross(self._arms[:, None], each[:, :PRESSURE_TORQUE])
        each[:, HEAT, 0] = values.heat_flux
        each[np.isnan(values.pressure)] = 0
        each *= self.areas[:, None, None]
        totals = np.zeros((len(self._case.bodies), 5, 3))
        starts = np.flatnonzero(np.diff(self.body, prepend=-1))
        totals[self.body[starts]] = np.add.reduceat(each, starts)
        return totals

    def _strain(self, gradient: np.ndarray) -> np.ndarray:
        """The viscous stress over the viscosity, dotted with the normal."""
        twice = gradient + gradient.swapaxes(1, 2)
        divergence = np.trace(gradient, axis1=1, axis2=2)[:, None]
        return np.vecdot(twice, self.normals[:, None]) - 2 / 3 * divergence * self.normals
