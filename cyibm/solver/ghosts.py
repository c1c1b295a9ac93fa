"""The immersed boundary: ghost nodes and the stencils that fill them."""

from dataclasses import asdict

import numpy as np

from cyibm.case.case import Case
from cyibm.geometry.frames import spatial
from cyibm.kernels import mirrors, nodes, three_step
from cyibm.solver.placement import Placement
from cyibm.solver.scales import Scales
from cyibm.solver.wall_conditions import BodyWalls


class Ghosts:
    """The ghost nodes in some blocks of the lattice. Marks them in `kind`."""

    def __init__(
        self,
        case: Case,
        placement: Placement,
        blocks: np.ndarray,
        kind: np.ndarray,
        walls: BodyWalls,
        scales: Scales,
        threads: int,
    ) -> None:
        scene, method = placement.scene, case.numerics.reconstruction
        self._gamma, self._scales, self._threads = case.gas.gamma, scales, threads
        self._gravity = spatial(case.gravity or ()) / scales.speed**2
        self.nodes, self.layers = nodes.find_ghosts(scene, blocks, kind, threads)
        self.mirrors = mirrors.find_mirrors(scene, kind, self.nodes, threads)
        self.stencils = three_step.weigh(scene.lattice, kind, self.mirrors, asdict(method), threads)
        self._walls = walls.rows(
            placement, self.mirrors["placement"], self.mirrors["point"], self.mirrors["normal"]
        )

    def fill(self, state: np.ndarray) -> None:
        if len(self.mirrors):
            three_step.reconstruct(
                state, self._gamma, self.mirrors, self.stencils, self._walls, self._gravity,
                self._threads,
            )  # fmt: skip

    def leaks(self, state: np.ndarray) -> np.ndarray:
        """|(V - V_S) . n| at each ghost node of the first layer."""
        slip = three_step.normal_slip(state, self._gamma, self.mirrors, self.stencils, self._walls)
        ghost = np.cumsum(np.diff(self.mirrors["node"], prepend=-1) != 0) - 1
        mean = np.bincount(ghost, np.abs(slip) / self.mirrors["copies"])
        return mean[self.layers == 1] * self._scales.speed
