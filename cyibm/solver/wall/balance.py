"""The account of what crosses the bodies' walls; kernels/wall/conservation.pyx has the method."""

from functools import cached_property

import numpy as np

from cyibm.kernels.flow.arguments import Stage, WallFluxes
from cyibm.kernels.wall.conservation import WallBalance
from cyibm.kernels.wall.edges import SharpEdges
from cyibm.kernels.wall.expansions import keep_isentropic
from cyibm.kernels.wall.staircase import Staircase
from cyibm.kernels.wall.wall_cells import WallCells
from cyibm.kernels.wall.wall_faces import find_wall_faces
from cyibm.kernels.wall.wall_motions import WallMotions
from cyibm.solver.bodies.placement import Placement
from cyibm.solver.context import Context


class WallFaces:
    """The faces of the gas cells that walls lie behind, at one placement."""

    def __init__(
        self,
        context: Context,
        placement: Placement,
        kind: np.ndarray,
        ghosts: np.ndarray,
        cuts: np.ndarray,
    ) -> None:
        """`cuts` are the keys of the faces between gas cells that a thin part parts."""
        self._context, self.scene, partition = context, placement.scene, context.partition
        self.keys, self.faces, ribbons = find_wall_faces(
            self.scene, kind, ghosts, cuts, context.behind_wall, context.threads
        )
        self.owned = partition.owns_nodes(self.faces["node"])
        self.stairs = Staircase(self.keys, self.faces, ribbons, kind, self.owned)
        self.edges = SharpEdges(context.block, self.stairs)
        self.owned_edges = partition.owns_nodes(self.edges.lees)
        self.walls = context.walls.constant or context.walls.at(
            self.faces["body"], self.faces["point"], self._normals()
        )
        if partition.ranks > 1:
            self._find_owners()

    @cached_property
    def enclosed(self) -> np.ndarray:
        """[body, axis]: whether as much of its staircase faces along the axis as against it."""
        axis, is_upper = np.divmod(self.faces["direction"], 2)
        facing = np.eye(3)[axis] * (self.owned * self.faces["size"] * (1 - 2 * is_upper))[:, None]
        gross = self.by_body(abs(facing)).sum(axis=1, keepdims=True)
        return abs(self.by_body(facing)) < 1e-12 * gross

    def by_body(self, vectors: np.ndarray) -> np.ndarray:
        """Sums over the faces of all the ranks."""
        count = len(self._context.moving)
        sums = np.transpose([np.bincount(self.faces["body"], part, count) for part in vectors.T])
        return self._context.partition.summed(sums)

    def exchange(self, rows: np.ndarray) -> None:
        """Give the faces in the overlap the rows that their own ranks have."""
        if self._context.partition.ranks > 1:
            listed = np.concatenate(self._context.partition.allgather(rows[self.owned]))
            rows[self._known] = listed[self._rows]

    def _normals(self) -> np.ndarray:
        areas = self.faces["area"]
        return areas / (np.sqrt(np.vecdot(areas, areas))[:, None] + 1e-300)

    def _find_owners(self) -> None:
        """Match the faces in the overlap with those that their own ranks list."""
        partition = self._context.partition
        cells = self._context.block.indices(self.faces["node"])
        cells[:, partition.axis] = partition.layers[cells[:, partition.axis]]
        names = (
            6 * np.ravel_multi_index(tuple(cells.T), partition.domain.cells)
            + self.faces["direction"]
        )
        listed = np.concatenate(partition.allgather(names[self.owned]))
        self._known, order = np.isin(names, listed), np.argsort(listed)
        self._rows = order[np.searchsorted(listed, names[self._known], sorter=order)]


class Balance:
    """The account of some wall faces, while their scene moves as it does now.

    Where bodies move, `meetings` is that of `WallMotions`, and `moving_cells` serves the ledger.
    """

    def __init__(self, context: Context, wall: WallFaces) -> None:
        self._context, self.wall = context, wall
        is_viscous = bool(context.case.gas.viscosity)
        self._motions = WallMotions(
            wall.stairs, wall.scene, wall.walls, is_viscous, context.has_motion, context.threads
        )
        self._kernel = WallBalance(self._motions, context.physics)
        self._fluxes = WallFluxes(wall.keys, self._kernel.fluxes)
        self._may_expand = context.has_fixed and not is_viscous
        self.moving_cells = WallCells(self._kernel, context.moving)
        if context.has_motion:
            self.meetings = context.partition.anywhere(self._motions.meetings(context.is_halved))

    def new_stage(self) -> WallFluxes:
        """Where the flow kernel is to write the stage's fluxes."""
        self._kernel.forget_fluxes()
        return self._fluxes

    def settle(self, stage: Stage, share: float) -> tuple[int, int]:
        """Take the excess out of the stage's result, and the false entropy out of expansions.

        `share` is the stage's part of the whole step. Returns how many cells held too little for
        the first, and how many the second changed.
        """
        context, wall, kernel, threads = (
            self._context,
            self.wall,
            self._kernel,
            self._context.threads,
        )
        kernel.find_excess(stage.source, threads)
        wall.exchange(kernel.excess)
        if len(wall.owned_edges):
            wall.edges.shed(kernel, stage, wall.owned_edges)
        overdrawn = kernel.hand_back(stage, share, threads)
        if not self._may_expand:
            return overdrawn, 0
        gamma = context.case.gas.gamma
        return overdrawn, keep_isentropic(context.block, self._motions, stage, gamma, threads)

    def forces(self, state: np.ndarray) -> np.ndarray:
        """The rate at which the gas lost momentum to each body in the latest stage, in newtons.

        The staircase carries the weight of the slivers too, and that rests on the body.
        """
        context, wall, lost = self._context, self.wall, -self._kernel.kept
        if context.gravity.any():
            mass = wall.owned * wall.faces["sliver"] * state[0, wall.faces["node"]]
            lost += np.outer(mass, context.gravity * context.block.finest)
        return wall.by_body(lost) * (context.momentum_unit / context.time_unit)

    def in_slivers(self, state: np.ndarray, lag: float) -> np.ndarray:
        """The scaled mass and momentum between the staircase and the moving walls.

        They are per `unit_volume`, and taken `lag` seconds after the gas met the bodies.
        """
        found = self.moving_cells.in_slivers(state, lag / self._context.time_unit)
        return found[:, 1 : 2 + self._context.block.ndim].sum(axis=0)
