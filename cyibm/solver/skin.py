"""The wetted surface of the bodies: what the gas does there, and the loads that result."""

from dataclasses import dataclass

import numpy as np

from cyibm.geometry.frames import cross
from cyibm.kernels import sampling
from cyibm.kernels.wetting import wet_elements
from cyibm.solver.placement import Placement, Poses
from cyibm.solver.quadrature import Quadrature
from cyibm.solver.setting import Setting
from cyibm.solver.wall_conditions import ALPHA, BETA, STICKS, VALUE, VELOCITY

# The rows of a body's loads.
PRESSURE_FORCE, VISCOUS_FORCE, PRESSURE_TORQUE, VISCOUS_TORQUE, HEAT = range(5)


@dataclass(frozen=True)
class SkinValues:
    """A row per wetted element, ordered by body. Vectors have three components."""

    poses: Poses  # where the bodies were for these values
    body: np.ndarray
    points: np.ndarray
    arms: np.ndarray  # from the body's origin
    normals: np.ndarray
    areas: np.ndarray
    pressure: np.ndarray
    temperature: np.ndarray
    velocity: np.ndarray
    traction: np.ndarray  # the viscous force per area on the body
    heat_flux: np.ndarray  # from the wall into the gas


class Skin:
    """The elements that touch gas, with the weights that carry the gas's values to them.

    Pressure is a linear fit to the nearest gas nodes; gradients need a wider, quadratic one.
    Neither is tied to the wall's own values, because the flow's effective wall lies a fraction
    of a cell off the true one, and that would spoil the gradients at any resolution.
    """

    def __init__(
        self,
        setting: Setting,
        placement: Placement,
        quadrature: Quadrature,
        kind: np.ndarray,
        bodies: np.ndarray,
    ) -> None:
        """`bodies` is a mask of those that this skin covers."""
        case, lattice, threads = setting.case, setting.lattice, setting.threads
        self._case, self._scales, self._threads = case, setting.scales, threads
        self._lattice, self._partition = lattice, setting.partition
        self._poses = placement.poses
        placements, elements = quadrature.on(placement, bodies)
        own = quadrature.elements
        part, points, normals = wet_elements(
            placement.scene, placements, elements, own.points, own.normals, own.spans, threads
        )
        wet = part > 0
        self.placements, self.points, self.normals = _rows(wet, placements, points, normals)
        self.areas = (part * own.areas[elements])[wet]
        self.body = placement.body[self.placements]
        wetted = np.bincount(self.body, self.areas, len(bodies))
        self._is_closed = wetted > (1 - 1e-9) * quadrature.whole_areas
        self._is_free = setting.free[self.body]
        self._arms = self.points - placement.origin.take(self.placements, 0)
        velocity, _ = placement.motion_at(self.points, self.placements)
        self._walls = setting.walls.rows(self.body, self.points, self.normals, velocity)
        self._owned = setting.partition.owns_points(self.points)
        points, normals = _rows(self._owned, self.points, self.normals)
        self._linear = sampling.fit(lattice, kind, points, normals, False, threads)
        self._latest: tuple[SkinValues, np.ndarray] | None = None
        self._quadratic = None
        if case.gas.viscosity:
            self._quadratic = sampling.fit(lattice, kind, points, normals, True, threads)

    def measured(self, state: np.ndarray, ambient: float) -> tuple[SkinValues, np.ndarray]:
        """The values on the elements, and the bodies' loads."""
        if self._latest is None or len(self.areas):  # with no elements nothing can change
            values = self._values(state)
            self._latest = values, self._loads(values, ambient)
        return self._latest

    def _values(self, state: np.ndarray) -> SkinValues:
        gas, scales, walls = self._case.gas, self._scales, self._walls
        fit = sampling.sample(state, gas.gamma, *self._linear, self._threads)
        fit[self._linear[0] == 0] = np.nan  # no gas within reach
        if self._quadratic is not None:
            linear, fit = (
                fit[:, 0],
                sampling.sample(state, gas.gamma, *self._quadratic, self._threads),
            )
            fit[:, 0] = np.where(self._quadratic[0][:, None] > 0, fit[:, 0], linear)
            fit[:, 0, 3] = linear[:, 3]
        fit = self._partition.assembled(self._owned, fit)
        values, pressure = fit[:, 0], fit[:, 0, 3] * scales.pressure
        traction, heat_flux = np.zeros_like(self.normals), np.zeros_like(self.areas)

        temperature = values[:, 4] * scales.temperature
        given = walls[:, VALUE] * scales.temperature
        np.divide(given, walls[:, ALPHA], out=temperature, where=walls[:, BETA] == 0)
        relative = values[:, :3] - walls[:, VELOCITY]
        parting = np.vecdot(relative, self.normals)
        slide = (relative - self.normals * parting[:, None]) * (1 - walls[:, STICKS, None])
        velocity = (walls[:, VELOCITY] + slide) * scales.speed
        if self._is_free.any():
            pressure *= _impact(self._is_free * parting, values[:, 4], gas.gamma)

        if self._quadratic is not None:
            gradient = np.zeros((len(fit), 3, 5))  # [element, along, of]
            gradient[:, : self._lattice.ndim] = fit[:, 1:] * scales.primitive / self._lattice.finest
            traction = gas.viscosity_at(temperature)[:, None] * self._strain(gradient[..., :3])
            slope = np.vecdot(gradient[..., 4], self.normals)
            np.divide(given, walls[:, BETA], out=slope, where=walls[:, ALPHA] == 0)
            heat_flux = -gas.conductivity_at(temperature) * slope
        return SkinValues(
            self._poses, self.body, self.points, self._arms, self.normals, self.areas, pressure,
            temperature, velocity, traction, heat_flux,
        )  # fmt: skip

    def _loads(self, values: SkinValues, ambient: float) -> np.ndarray:
        """[body, row, 3]: forces, torques about each body's origin, and the heat that it gives.

        Parts that no gas touches count as lying in the `ambient` pressure.
        """
        starts = np.flatnonzero(np.diff(self.body, prepend=-1))
        # A closed surface feels no constant pressure, so its own serves, and hides any cracks.
        datum = np.full(len(self._is_closed), ambient)
        datum[self.body[starts]] = np.fmin.reduceat(values.pressure, starts)
        datum = np.where(self._is_closed, datum, ambient)
        each = np.zeros((len(self.areas), 5, 3))
        each[:, PRESSURE_FORCE] = (datum[self.body] - values.pressure)[:, None] * self.normals
        each[:, VISCOUS_FORCE] = values.traction
        each[:, PRESSURE_TORQUE:HEAT] = cross(self._arms[:, None], each[:, :PRESSURE_TORQUE])
        each[:, HEAT, 0] = values.heat_flux
        each[np.isnan(values.pressure)] = 0
        each *= self.areas[:, None, None]
        totals = np.zeros((len(self._case.bodies), 5, 3))
        totals[self.body[starts]] = np.add.reduceat(each, starts)
        return totals

    def _strain(self, gradient: np.ndarray) -> np.ndarray:
        """The viscous stress over the viscosity, dotted with the normal."""
        twice = gradient + gradient.swapaxes(1, 2)
        divergence = np.trace(gradient, axis1=1, axis2=2)[:, None]
        return np.vecdot(twice, self.normals[:, None]) - 2 / 3 * divergence * self.normals


def _rows(chosen: np.ndarray, *tables: np.ndarray) -> tuple[np.ndarray, ...]:
    return tables if chosen.all() else tuple(table.compress(chosen, 0) for table in tables)


def _impact(parting: np.ndarray, temperature: np.ndarray, gamma: float) -> np.ndarray:
    """The factor on the pressure where the gas has not yet taken the wall's normal velocity.

    The fluxes stop such gas, and a free body must get the momentum that they take. Stopping it
    outright would add rho c times the gap in speed; their stencils straddle the wall, and see half.
    """
    return np.maximum(1 - 0.5 * parting * np.sqrt(gamma / temperature), 0.25)
