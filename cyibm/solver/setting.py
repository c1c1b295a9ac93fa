"""What every part of the solver needs to know, and that no step changes."""

import numpy as np

from cyibm.case.boundaries import SIDES, Wall
from cyibm.case.case import Case
from cyibm.geometry.frames import spatial
from cyibm.solver.partition import Partition
from cyibm.solver.placement import domain_box
from cyibm.solver.rigid import free_bodies
from cyibm.solver.scales import Scales
from cyibm.solver.wall_conditions import BodyWalls


class Setting:
    """`gravity` is in the solver's scaled units, and `sealed` marks the sides that are walls.

    `lattice` is this process's part of the `whole`. The gas lies between the low and high corners
    of `enclosure`, which is endless past sides that are not walls.
    """

    def __init__(self, case: Case, partition: Partition, scales: Scales, threads: int) -> None:
        self.case, self.partition, self.scales, self.threads = case, partition, scales, threads
        self.lattice, self.whole = partition.lattice, partition.whole
        self.shapes = [body.shape for body in case.bodies]
        self.moving = np.array([body.motion is not None for body in case.bodies], bool)
        self.free = free_bodies(case)
        self.walls = BodyWalls(case, scales)
        self.gravity = spatial(case.gravity or ()) / scales.speed**2
        self.sealed = np.array([isinstance(case.boundaries.get(side), Wall) for side in SIDES])
        self.sealed &= np.repeat(self.lattice.halo, 2) > 0
        endless = np.array([[-np.inf], [np.inf]])
        self.enclosure = np.where(self.sealed.reshape(3, 2).T, domain_box(self.whole), endless)
