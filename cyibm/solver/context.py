"""What every part of the solver needs to know, and that no step changes."""

import numpy as np

from cyibm.case.body import Body
from cyibm.case.boundaries import SIDES, Symmetry
from cyibm.case.case import Case
from cyibm.geometry.frames import spatial
from cyibm.solver.bodies.placement import domain_box
from cyibm.solver.bodies.rigid import free_bodies
from cyibm.solver.gas.scales import Scales
from cyibm.solver.grid.partition import Partition
from cyibm.solver.wall.conditions import BodyWalls


class Context:
    """The case, with what the solver derives from it once.

    `block` is this process's part of the `domain`. `gravity` is in the solver's scaled units.
    `impermeable` marks the sides that have walls, and `enclosure` holds their low and high
    coordinates, with infinity for the open sides.
    """

    def __init__(self, case: Case, partition: Partition, scales: Scales, threads: int) -> None:
        self.case, self.partition, self.scales, self.threads = case, partition, scales, threads
        self.block, self.domain = partition.block, partition.domain
        self.shapes = [body.shape for body in case.bodies]
        self.moving = np.array([body.motion is not None for body in case.bodies], bool)
        self.free = free_bodies(case)
        self.walls = BodyWalls(case, scales)
        self.gravity = spatial(case.gravity or ()) / scales.speed**2
        self.impermeable = np.array([case.boundaries._has_wall(side) for side in SIDES])
        self.impermeable &= np.repeat(self.block.halo, 2) > 0
        # [body, side]: a free body whose centroid is on a plane of symmetry is a half model.
        self.mirrored = np.zeros((len(case.bodies), len(SIDES)), bool)
        for index in np.flatnonzero(self.free):
            self.mirrored[index] = _halved_by(case, case.bodies[index])
        endless = np.array([[-np.inf], [np.inf]])
        self.enclosure = np.where(
            self.impermeable.reshape(3, 2).T, domain_box(self.domain), endless
        )


def _halved_by(case: Case, body: Body) -> list[bool]:
    origin, rotation = body._frame
    centroid, grid = origin + rotation @ body.shape._moments.centroid, case.grid
    return [
        isinstance(case.boundaries.get(side), Symmetry)
        and abs(centroid[n // 2] - grid.ranges[n // 2][n % 2]) < 0.01 * min(grid.spacing)
        for n, side in enumerate(SIDES)
    ]
