"""What the gas does on the domain's sides."""

import itertools
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from cyibm.analysis.bodies import SurfaceValues
from cyibm.analysis.fields import Flow
from cyibm.analysis.interpolation import fill_solid
from cyibm.analysis.named import Named
from cyibm.case.boundaries import SIDES, Periodic, Wall
from cyibm.geometry.frames import spatial
from cyibm.kernels.geometry.scene import Scene
from cyibm.solver.bodies.placement import Placement, Solids
from cyibm.solver.gas.scales import Scales
from cyibm.solver.gas.zones import face_centres, face_parts
from cyibm.solver.grid.partition import block_of
from cyibm.solver.measure.record import Record
from cyibm.solver.wall.conditions import wall_conditions

_FITTED_LAYERS = 4
_SAMPLES = {2: 32, 3: 8}  # along each edge of a face, to find the part that bodies leave open


class SideView:
    """One side of the domain, at the instant when it was taken.

    Attributes:
        name: "left", "right" and so on.
    """

    def __init__(self, flow: Flow, record: Record, name: str) -> None:
        self._flow, self._record, self._case, self.name = flow, record, record.case, name
        self._axis, self._high = divmod(SIDES.index(name), 2)
        grid = self._case.grid
        self._inward = np.eye(grid.ndim)[self._axis] * (-1 if self._high else 1)
        self._widths = np.diff(grid.faces()[self._axis])

    @property
    def mass_flow(self) -> float:
        """The mass that leaves the domain by this side [kg/s]; negative if it enters."""
        conditions = self._case.boundaries._on(self.name).values()
        if all(each._is_impermeable for each in conditions):
            return 0.0
        if (on_faces := self._record.mass_fluxes.get(self.name)) is not None:
            centres = face_centres(self._case, self.name)
            return -self._inward[self._axis] * self._integral(on_faces, centres)
        flux = self._flow.density * self._flow.velocity[self._axis] * -self._inward[self._axis]
        if any(isinstance(each, Periodic) for each in conditions):
            return (self._across(flux, 0) + self._across(flux, -1)) / 2
        # A fitted line, because the first layer alone is off where a wall meets an inlet.
        depths = np.arange(min(_FITTED_LAYERS, flux.shape[self._axis]))
        flows = [self._across(flux, depth) for depth in depths]
        widths = self._widths[self._index(depths)]
        return float(np.polyfit(widths.cumsum() - widths / 2, flows, min(len(depths) - 1, 1))[-1])

    @cached_property
    def surface(self) -> SurfaceValues:
        """Pressure, shear and heat flux along the parts that are walls; a row for each face.

        Gradients are taken over the half cell next to the wall, as the solver's own fluxes are.
        """
        flow, gas = self._flow, self._case.gas
        pressure, behind = (self._layer(flow.pressure, n) for n in (0, 1))
        temperature = pressure / (gas.gas_constant * self._layer(flow.density, 0))
        velocity = np.stack([self._layer(part, 0) for part in flow.velocity], axis=1)
        velocity -= self._inward * (velocity @ self._inward)[:, None]
        shares, sums = np.zeros(len(pressure)), np.zeros((3, *velocity.shape))
        heat, half = np.zeros((2, len(pressure))), self._widths[self._index(0)] / 2
        for on, share, centres, walls in self._walls():
            at_wall = (walls["beta"] * temperature[on] - half * walls["value"]) / (
                walls["beta"] - half * walls["alpha"]
            )  # Eq. (15)
            flux = gas.conductivity_at(at_wall) * (at_wall - temperature[on]) / half
            belt = walls["velocity"][:, : len(self._inward)]
            sliding = np.where(walls["no_slip"][:, None], belt, velocity[on])
            shear = gas.viscosity_at(at_wall)[:, None] * (velocity[on] - sliding) / half
            shares[on] += share
            sums[:, on] += share[:, None] * np.array([centres, sliding, shear])
            heat[:, on] += share * np.array([at_wall, flux])

        chosen = (shares > 0) & np.isfinite(pressure)
        points, sliding, shear = sums[:, chosen] / shares[chosen, None]
        at_wall, flux = heat[:, chosen] / shares[chosen]
        faces = np.stack([each.ravel() for each in face_centres(self._case, self.name)], axis=1)
        return SurfaceValues(
            points=points,
            normals=np.tile(self._inward, (len(points), 1)),
            areas=(shares * self._areas(faces))[chosen],
            pressure=(pressure * np.sqrt(np.nan_to_num(pressure / behind, nan=1)))[chosen],
            temperature=at_wall,
            velocity=sliding,
            shear=shear,
            heat_flux=flux,
            _case=self._case,
            _stream=self._record.history.streams[-1],
        )

    @property
    def force(self) -> np.ndarray:
        """The gas's force on the parts that are walls, by its whole pressure and its shear [N]."""
        wall = self.surface
        force = wall.areas @ (wall.shear - wall.pressure[:, None] * wall.normals)
        return force * (1, 0) if self._case.grid.axisymmetric else force

    @property
    def heat_rate(self) -> float:
        """The heat that those parts conduct into the gas [W]."""
        return float(self.surface.areas @ self.surface.heat_flux)

    def _across(self, values: np.ndarray, depth: int) -> float:
        """The integral of a field over a layer of cells."""
        grid, index = self._case.grid, [self._index(depth)]
        layer, centres = values.take(index, self._axis, mode="wrap"), list(grid.coordinates())
        centres[self._axis] = centres[self._axis].take(index, mode="wrap")
        return self._integral(layer, np.meshgrid(*centres, indexing="ij"))

    def _integral(self, layer: np.ndarray, centres: Sequence[np.ndarray]) -> float:
        """Up to the true walls of the bodies that cut the layer."""
        grid, points = self._case.grid, np.stack([each.ravel() for each in centres], axis=1)
        if np.isnan(layer).all() or not np.isnan(layer).any():
            return float(np.nansum(layer.ravel() * self._areas(points)))

        count, widths = _SAMPLES[grid.ndim], grid._widths_at(points)
        offsets = [(np.arange(count) + 0.5) / count - 0.5] * grid.ndim
        offsets[self._axis] = np.zeros(1)
        is_open = [
            ~self._scene.holds(spatial(points + offset * widths), 1)
            for offset in itertools.product(*offsets)
        ]
        return float(fill_solid(layer).ravel() @ (np.mean(is_open, axis=0) * self._areas(points)))

    @cached_property
    def _scene(self) -> Scene:
        shapes = [body.shape for body in self._case.bodies]
        return Placement(block_of(self._case), Solids(shapes), self._record.poses).scene

    def _areas(self, points: np.ndarray) -> np.ndarray:
        """Of the cells' sections through these points, parallel to this side."""
        grid = self._case.grid
        widths = np.delete(grid._widths_at(points), self._axis, axis=1)
        return widths.prod(axis=1) * grid._depth_at(points[:, 1])

    def _index(self, depth: Any) -> Any:
        """Of a layer of cells, counted from this side; -1 is at the opposite side."""
        return -1 - depth if self._high else depth

    def _layer(self, values: np.ndarray, depth: int) -> np.ndarray:
        return values.take(self._index(depth), self._axis, mode="wrap").ravel()

    def _walls(self) -> Iterator[tuple[np.ndarray, ...]]:
        """For each wall: its faces, its shares of them, their centres, and `WALL_CONDITION`s."""
        conditions, time = self._case.boundaries._on(self.name), self._record.history.times[-1]
        parts = zip(conditions.items(), face_parts(self._case, self.name), strict=True)
        for (label, condition), (shares, centres) in parts:
            if condition._is_impermeable:
                wall, on = condition if isinstance(condition, Wall) else Wall(), shares > 0
                normal, unscaled = spatial(self._inward), Scales(1, 1, 1)
                walls = wall_conditions(wall, centres[on], normal, unscaled, label, time)
                yield on, shares[on], centres[on], walls

    def __repr__(self) -> str:
        return f"<The {self.name} side>"


def side_views(flow: Flow, record: Record) -> Named[SideView]:
    names = list(record.case.boundaries)
    return Named("side", names, [SideView(flow, record, name) for name in names])
