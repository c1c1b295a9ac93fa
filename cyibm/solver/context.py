"""What every part of the solver needs to know, and that no step changes."""

from functools import cached_property

import numpy as np

from cyibm.case.body import Body
from cyibm.case.boundaries import SIDES, NoSlipWall, Symmetry
from cyibm.case.case import Case
from cyibm.case.gas import Sutherland
from cyibm.geometry.frames import spatial
from cyibm.kernels.core.block import HALO
from cyibm.kernels.flow.arguments import Physics
from cyibm.kernels.wall.surface_values import SurfaceGauge
from cyibm.solver.bodies.rigid import free_bodies
from cyibm.solver.gas.circulation import FarVortex
from cyibm.solver.gas.scales import Scales
from cyibm.solver.gas.zones import condition_of_faces
from cyibm.solver.grid.partition import Partition
from cyibm.solver.grid.team import Team
from cyibm.solver.wall.conditions import BodyWalls

_THIN = 0.05  # of the least density that a case gives: below it, gas may count as rarefied


class Context:
    """The case, with what the solver derives from it once.

    `block` is this process's part of the `domain`. `gravity` is in the solver's scaled units.
    `impermeable` marks the sides that have walls, and `sticky` the fixed bodies with friction.
    """

    def __init__(self, case: Case, partition: Partition, scales: Scales, team: Team) -> None:
        self.case, self.partition, self.scales, self.team = case, partition, scales, team
        self.block, self.domain = partition.block, partition.domain
        self.shapes = [body.shape for body in case.bodies]
        self.moving = np.array([body.motion is not None for body in case.bodies], bool)
        self.has_motion, self.has_fixed = bool(self.moving.any()), not self.moving.all()
        sticks = np.array([isinstance(body.wall, NoSlipWall) for body in case.bodies], bool)
        self.sticky = sticks & ~self.moving & bool(case.gas.viscosity)
        self.has_sticky = bool(self.sticky.any())
        self.time_unit = self.block.finest / scales.speed  # the flow kernel's, in seconds
        self.momentum_unit = self.block.unit_volume * scales.density * scales.speed
        self.free = free_bodies(case)
        self.has_free = bool(self.free.any())
        self.walls = BodyWalls(case, scales)
        self.gravity = spatial(case.gravity or ()) / scales.speed**2
        self.impermeable = np.array([case.boundaries._has_wall(side) for side in SIDES])
        self.impermeable &= np.repeat(self.block.halo, 2) > 0
        # [body, side]: a free body whose centroid is on a plane of symmetry is a half model.
        self.mirrored = np.zeros((len(case.bodies), len(SIDES)), bool)
        for index in np.flatnonzero(self.free):
            self.mirrored[index] = _halved_by(case, case.bodies[index])
        self.doubled = self.mirrored.copy()  # the same, where its loads are those of a half
        if case.grid._has_axis:
            self.mirrored[:, 2], self.doubled[:, 2] = self.free, False
        self.is_halved = self.mirrored.max(axis=1, initial=False)
        self.physics, self.far_vortex = _physics(self), FarVortex.of(case)
        self.gauge = SurfaceGauge(self.physics, scales, self.block.finest)
        self.behind_wall = np.zeros(self.block.size, np.uint8)  # see `NodeFlags`
        for side in case.boundaries:
            self._mark_walls(side)

    @property
    def threads(self) -> int:
        return self.team.count

    @cached_property
    def centroids(self) -> np.ndarray:
        """Each in its body's own frame; the origin for a body that has no bounds."""
        return np.array(
            [each._moments.centroid if each._is_bounded else np.zeros(3) for each in self.shapes]
        )

    def _mark_walls(self, side: str) -> None:
        axis, high = divmod(SIDES.index(side), 2)
        block, partition = self.block, self.partition
        if block.halo[axis] and partition.has_side(axis, bool(high)):
            closed = [each._is_impermeable for each in self.case.boundaries._on(side).values()]
            faces = np.take(closed, condition_of_faces(self.case, side))
            if axis != partition.axis:
                faces = faces.take(partition.layers, partition.axis)
            window = [
                slice(halo, halo + cells)
                for halo, cells in zip(block.halo, block.cells, strict=True)
            ]
            layer = HALO + block.cells[axis] if high else HALO - 1
            window[axis] = slice(layer, layer + 1)
            block.padded(self.behind_wall)[tuple(window)] = np.atleast_3d(faces)


def _halved_by(case: Case, body: Body) -> list[bool]:
    origin, rotation = body._frame
    centroid, grid = origin + rotation @ body.shape._moments.centroid, case.grid
    return [
        isinstance(case.boundaries.get(side), Symmetry)
        and abs(centroid[n // 2] - grid.ranges[n // 2][n % 2]) < 0.01 * min(grid.spacing)
        for n, side in enumerate(SIDES)
    ]


def _physics(context: Context) -> Physics:
    """In the flow kernel's units, where the finest spacing is 1."""
    case, scales, length = context.case, context.scales, context.block.finest
    law, sutherland = case.gas.viscosity, 0.0
    if isinstance(law, Sutherland):
        viscosity = law._coefficient * scales.temperature**0.5
        sutherland = law.constant / scales.temperature
    else:
        viscosity = law
    densities = [scales.density, *(s.density for s in case._states if not callable(s.density))]
    return {
        "gamma": case.gas.gamma,
        "prandtl": case.gas.prandtl,
        "viscosity": viscosity / (scales.density * scales.speed * length),
        "sutherland": sutherland,
        "thinnest": _THIN * min(densities) / scales.density,
        "gravity": (context.gravity * length).tolist(),
        "weno_everywhere": case.numerics.flux == "weno",
    }
