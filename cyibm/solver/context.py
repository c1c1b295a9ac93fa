"""What every part of the solver needs to know, and that no step changes."""

from functools import cached_property

import numpy as np

from cyibm.case.boundaries import SIDES, NoSlipWall
from cyibm.case.case import Case
from cyibm.case.gas import Sutherland
from cyibm.case.inputs import driving_inputs, sources_of
from cyibm.case.motion import Oscillation
from cyibm.case.values import Table
from cyibm.geometry.frames import spatial
from cyibm.kernels.core.block import HALO
from cyibm.kernels.flow.arguments import SHARED_WALL, WALL, Physics
from cyibm.solver.bodies.half_models import doubling_sides, joined_sides
from cyibm.solver.bodies.rigid import free_bodies
from cyibm.solver.gas.circulation import FarVortex
from cyibm.solver.gas.scales import Scales
from cyibm.solver.gas.zones import face_layers
from cyibm.solver.grid.partition import Partition
from cyibm.solver.grid.team import Team
from cyibm.solver.wall.conditions import BodyWalls

_THIN = 0.05  # of the least density that a case gives: below it, gas may count as rarefied


class Context:
    """The case, with what the solver derives from it once.

    `block` is this process's part of the `domain`. `gravity` is in the solver's scaled units.
    `schedules` are the functions of time that steps must follow. `least_density` is scaled.
    `impermeable` marks the sides that have walls, and `sticky` the bodies with friction.
    `mirrored` is [body, side], for free bodies that are joined to their image there or lie on
    the axis. It is `doubled` where their loads are those of a half.
    """

    def __init__(self, case: Case, partition: Partition, scales: Scales, team: Team) -> None:
        self.case, self.partition, self.scales, self.team = case, partition, scales, team
        self.block, self.domain = partition.block, partition.domain
        self.shapes = [body.shape for body in case.bodies]
        self.moving = np.array([body.motion is not None for body in case.bodies], bool)
        self.has_motion, self.has_fixed = bool(self.moving.any()), not self.moving.all()
        sticks = np.array([isinstance(body.wall, NoSlipWall) for body in case.bodies], bool)
        self.sticky = sticks & bool(case.gas.viscosity)
        self.time_unit = self.block.finest / scales.speed  # the flow kernel's, in seconds
        self.momentum_unit = self.block.unit_volume * scales.density * scales.speed
        # Of a force and a heat rate. Round an axis, a radial force cancels.
        self.exchange_units = np.array([1, not case.grid.axisymmetric, 1, scales.speed])
        self.exchange_units *= self.momentum_unit / self.time_unit
        self.free = free_bodies(case)
        self.has_free = bool(self.free.any())
        self.walls = BodyWalls(case, scales)
        self.gravity = spatial(case.gravity or ()) / scales.speed**2
        self.impermeable = np.array([case.boundaries._has_wall(side) for side in SIDES])
        self.impermeable &= np.repeat(self.block.halo, 2) > 0
        self.mirrored = joined_sides(case)
        self.doubled = doubling_sides(self.mirrored)
        if case.grid._has_axis:
            self.mirrored[:, 2] = self.free
        self.halves = 2.0 ** self.doubled.sum(axis=1)  # how many such parts make each body
        self.is_halved = self.mirrored.max(axis=1, initial=False)
        densities = [each.density for each in case._states if not callable(each.density)]
        self.least_density = min([scales.density, *densities]) / scales.density
        self.schedules = [  # heat is integrated over a step, and needs no corners
            source
            for each in driving_inputs(case)
            for source in sources_of(each.value)
            if isinstance(source, Table | Oscillation) and not each.label.startswith("heat")
        ]
        self.physics, self.far_vortex = _physics(self), FarVortex.of(case)
        self.behind_wall = np.zeros(self.block.size, np.uint8)  # see `NodeFlags`
        for side in case.boundaries:
            self._mark_walls(side)

    @property
    def threads(self) -> int:
        return self.team.count

    @cached_property
    def centroids(self) -> np.ndarray:
        """Each in its body's own frame; the origin round an axis, or if it has no bounds."""
        centroids = np.array(
            [each._moments.centroid if each._is_bounded else np.zeros(3) for each in self.shapes]
        )
        return centroids * (0.0 if self.block.axisymmetric else 1.0)

    def _mark_walls(self, side: str) -> None:
        axis, high = divmod(SIDES.index(side), 2)
        block, partition = self.block, self.partition
        if block.halo[axis] and partition.has_side(axis, bool(high)):
            layers = face_layers(self.case, side)
            faces = np.full(layers.main.shape, WALL)
            for parts in layers.parts:
                faces.flat[parts.cells] = SHARED_WALL
            for number, condition in enumerate(self.case.boundaries._on(side).values()):
                on = layers.shares(number) > 0
                if not condition._is_impermeable:
                    faces[on] = 0
                elif getattr(condition, "velocity", None) is not None:  # a belt does do work
                    faces[on] = np.minimum(faces[on], WALL)
            if axis != partition.axis:
                faces = faces.take(partition.layers, partition.axis)
            window = [
                slice(halo, halo + cells)
                for halo, cells in zip(block.halo, block.cells, strict=True)
            ]
            layer = HALO + block.cells[axis] if high else HALO - 1
            window[axis] = slice(layer, layer + 1)
            block.padded(self.behind_wall)[tuple(window)] = np.atleast_3d(faces)


def _physics(context: Context) -> Physics:
    """In the flow kernel's units, where the finest spacing is 1."""
    case, scales, length = context.case, context.scales, context.block.finest
    law, sutherland = case.gas.viscosity, 0.0
    if isinstance(law, Sutherland):
        viscosity = law._coefficient * scales.temperature**0.5
        sutherland = law.constant / scales.temperature
    else:
        viscosity = law
    return {
        "gamma": case.gas.gamma,
        "prandtl": case.gas.prandtl,
        "viscosity": viscosity / (scales.density * scales.speed * length),
        "sutherland": sutherland,
        "thinnest": _THIN * context.least_density,
        "gravity": (context.gravity * length).tolist(),
        "weno_everywhere": case.numerics.flux == "weno",
    }
