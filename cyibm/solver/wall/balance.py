"""The account of what crosses the bodies' walls; kernels/wall/conservation.pyx has the method."""

from functools import cached_property

import numpy as np

from cyibm.kernels.flow.arguments import Stage, WallFluxes
from cyibm.kernels.wall.conservation import WallBalance
from cyibm.kernels.wall.edges import SharpEdges
from cyibm.kernels.wall.expansions import keep_isentropic
from cyibm.kernels.wall.wall_cells import WallCells
from cyibm.kernels.wall.wall_faces import find_wall_faces
from cyibm.kernels.wall.wall_motions import find_meetings, unsqueeze, wall_motions
from cyibm.solver.bodies.placement import Placement
from cyibm.solver.context import Context


class Balance:
    """The wall faces at one placement. `body` says whose each is.

    Where bodies move, `touching` and `pinching` are the masks of `find_meetings`.
    """

    def __init__(
        self,
        context: Context,
        placement: Placement,
        kind: np.ndarray,
        ghosts: np.ndarray,
        cuts: np.ndarray,
    ) -> None:
        """`cuts` are the keys of the faces between gas cells that a thin part parts."""
        self._context, self.kind = context, kind
        self.faces, self._ribbons = find_wall_faces(
            placement.scene, kind, ghosts, cuts, context.behind_wall, context.threads
        )
        self.body = placement.body[self.faces["placement"]]
        self.owned = context.partition.owns_nodes(self.faces["node"])
        motions, self._swept = self._motions(placement)
        if context.has_motion:
            halved = context.mirrored.max(axis=1).astype(np.uint8)
            met = find_meetings(
                self._ribbons, self.body, motions, self.owned.view(np.uint8), halved
            )
            self.touching, self.pinching = np.logical_or.reduce(context.partition.allgather(met))
            unsqueeze(self.faces, motions)
        self._may_expand = not (context.case.gas.viscosity or context.moving.all())
        self._keys = 6 * self.faces["node"] + self.faces["direction"]
        self._kernel = WallBalance(self.faces, self._ribbons, motions, context.physics)
        self.gained, self.swept_mass = self._kernel.gained, self._kernel.swept_mass
        self._edges = SharpEdges(context.block, kind, self._keys, self._kernel)
        if context.partition.ranks > 1:
            self._find_owners()

    def new_stage(self) -> WallFluxes:
        """Where the flow kernel is to write the stage's fluxes."""
        self._kernel.forget_fluxes()
        return WallFluxes(self._keys, self._kernel.fluxes)

    def settle(self, stage: Stage, share: float) -> tuple[int, int]:
        """Take the excess out of the stage's result, and the false entropy out of expansions.

        `share` is the stage's part of the whole step. Returns how many cells held too little for
        the first, and how many the second changed.
        """
        partition, threads = self._context.partition, self._context.threads
        if len(self.faces):
            self._kernel.find_excess(stage.source, threads)
        if partition.ranks > 1:
            excess = self._kernel.excess
            excess[self._known] = np.concatenate(partition.allgather(excess[self.owned]))[
                self._rows
            ]
        if not len(self.faces):
            return 0, 0
        owned, share = self.owned.view(np.uint8), share * stage.step
        if len(lees := self._edges.lees):
            self._edges.shed(stage, partition.owns_nodes(lees).view(np.uint8), _steps(stage, lees))
        steps = _steps(stage, self.faces["node"])
        overdrawn = self._kernel.hand_back(stage.source, stage.target, owned, steps, share, threads)
        if not self._may_expand:
            return overdrawn, 0
        if stage.heating is not None:  # heat makes true entropy
            owned = owned & (stage.heating[self.faces["node"]] == 0)
        walls = self._context.block, self.kind, self._kernel
        return overdrawn, keep_isentropic(*walls, owned, stage, steps, threads)

    @cached_property
    def moving_cells(self) -> WallCells:
        """For sums over this rank's faces on moving bodies."""
        moving, gamma = self._context.moving, self._context.case.gas.gamma
        counted = (self.owned & moving[self.body]).view(np.uint8)
        return WallCells(
            self.faces, self._ribbons, self.body, self._swept, counted, len(moving), gamma
        )

    def forces(self, state: np.ndarray) -> np.ndarray:
        """The rate at which the gas lost momentum to each body in the latest stage, in newtons.

        The staircase carries the weight of the slivers too, and that rests on the body.
        """
        context, lost = self._context, -self._kernel.kept["momentum"]
        if context.gravity.any():
            mass = self.owned * self.faces["sliver"] * state[0, self.faces["node"]]
            lost += np.outer(mass, context.gravity * context.block.finest)
        unit = context.scales.pressure * context.block.unit_volume / context.block.finest
        return self._by_body(lost) * unit

    @cached_property
    def enclosed(self) -> np.ndarray:
        """[body, axis]: whether as much of its staircase faces along the axis as against it."""
        axis, is_upper = np.divmod(self.faces["direction"], 2)
        facing = np.eye(3)[axis] * (self.owned * self.faces["size"] * (1 - 2 * is_upper))[:, None]
        gross = self._by_body(abs(facing)).sum(axis=1, keepdims=True)
        return abs(self._by_body(facing)) < 1e-12 * gross

    def in_slivers(self, state: np.ndarray, lag: float) -> np.ndarray:
        """The scaled mass and momentum between the staircase and the moving walls.

        They are per `unit_volume`, and taken `lag` seconds after this placement.
        """
        found = self.moving_cells.in_slivers(state, lag / self._context.time_unit)
        return found[:, 1 : 2 + self._context.block.ndim].sum(axis=0)

    def _by_body(self, vectors: np.ndarray) -> np.ndarray:
        """Sums over the faces of all the ranks."""
        count = len(self._context.moving)
        sums = np.transpose([np.bincount(self.body, part, count) for part in vectors.T])
        return self._context.partition.summed(sums)

    def _motions(self, placement: Placement) -> tuple[np.ndarray, np.ndarray]:
        context, points, areas = self._context, self.faces["point"], self.faces["area"]
        normals = areas / (np.sqrt(np.vecdot(areas, areas))[:, None] + 1e-300)
        velocity, _ = placement.motion_at(points, self.faces["placement"])
        walls, speed = context.walls.at(self.body, points, normals, velocity), context.scales.speed
        drift = placement.poses.velocity.take(self.body, 0) / speed
        return wall_motions(
            self.faces, velocity / speed, drift, walls, bool(context.case.gas.viscosity)
        )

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


def _steps(stage: Stage, nodes: np.ndarray) -> np.ndarray:
    """Each node's time step, times the stage's weight."""
    steps = np.full(len(nodes), stage.weight * stage.step)
    return steps if stage.paces is None else steps * stage.paces[nodes]
