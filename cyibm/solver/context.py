"""What every part of the solver needs to know, and that no step changes."""

import numpy as np

from cyibm.case.boundaries import SIDES, Wall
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
    `impermeable` marks the sides that are walls, and `enclosure` holds their low and high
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
        self.impermeable = np.array([isinstance(case.boundaries.get(side), Wall) for side in SIDES])
        self.impermeable &= np.repeat(self.block.halo, 2) > 0
        endless = np.array([[-np.inf], [np.inf]])
        self.enclosure = np.where(
            self.impermeable.reshape(3, 2).T, domain_box(self.domain), endless
        )
