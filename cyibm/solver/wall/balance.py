"""The account of what crosses the bodies' walls; kernels/wall/conservation.pyx has the method."""

from typing import Any

import numpy as np

from cyibm.kernels.core.stage_view import StageView
from cyibm.kernels.flow.arguments import Stage, WallFluxes
from cyibm.kernels.wall.conservation import WallBalance
from cyibm.kernels.wall.edges import SharpEdges
from cyibm.kernels.wall.expansions import keep_isentropic
from cyibm.kernels.wall.ledger import OWED, Ledger, in_slivers
from cyibm.kernels.wall.staircase import Staircase
from cyibm.kernels.wall.wall_faces import WALL_FACE, find_wall_faces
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
        self.keys, faces, self.ribbons = find_wall_faces(
            self.scene, kind, ghosts, cuts, context.behind_wall, context.threads
        )
        self.faces = WALL_FACE.records(faces)
        self.owned = partition.owns_nodes(self.faces["node"])
        self.stairs = Staircase(context.block, kind, self.keys, faces, self.ribbons, self.owned)
        self.edges = SharpEdges(self.stairs)
        self.owned_edges = partition.owns_nodes(self.edges.lees)
        self.walls = context.walls.constant or context.walls.at(
            self.faces["body"], self.faces["point"], self.normals()
        )
        if partition.ranks > 1:
            self._find_owners()

    def exchange(self, numbers: Any) -> None:
        """Give the faces in the overlap the doubles that their own ranks have in a buffer."""
        if self._context.partition.ranks > 1:
            rows = np.frombuffer(numbers).reshape(len(self.keys), -1 if len(self.keys) else 0)
            listed = np.concatenate(self._context.partition.allgather(rows[self.owned]))
            rows[self._known] = listed[self._rows]

    def normals(self) -> np.ndarray:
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
    """The account of some wall faces, while their scene moves as it does now."""

    def __init__(self, context: Context, wall: WallFaces) -> None:
        self._context, self.wall = context, wall
        self._motions = WallMotions(wall.stairs, wall.scene, wall.walls, context.threads)
        self._kernel = WallBalance(self._motions, context.physics)
        self._may_expand = context.has_fixed and not context.case.gas.viscosity
        self._has_stepped = False
        self._ledger: Ledger | None = None
        self._vanished: np.ndarray | None = None
        if context.has_motion:
            self._pinches = context.partition.anywhere(self._motions.pinches(len(context.moving)))

    def open_ledger(self, before: "Balance", state: np.ndarray, lag: float, step: float) -> None:
        """For a step of moving bodies. The last one's balance, `before`, is `lag` seconds old."""
        context = self._context
        times = lag / context.time_unit, step / context.time_unit
        self._ledger = Ledger(before._kernel, self._kernel, context.moving, state, *times)
        self._pinched = self._pinches | before._pinches

    def begin_step(self) -> None:
        self._kernel.begin_step()
        self._has_stepped = True

    def new_stage(self) -> WallFluxes:
        """Where the flow kernel is to write the stage's fluxes."""
        return WallFluxes(self.wall.keys, self._kernel.new_fluxes())

    def settle(self, stage: Stage, share: float, is_last: bool) -> tuple[int, int, int]:
        """Take the excess out of the stage's result, and the false entropy out of expansions.

        `share` is the stage's part of the whole step. After the last, the ledger's debts are paid.
        Returns how many of this rank's cells were overdrawn, made isentropic, and crushed.
        """
        context, wall, kernel, threads = (
            self._context,
            self.wall,
            self._kernel,
            self._context.threads,
        )
        view = StageView(stage, context.block, context.case.gas.gamma)
        wall.exchange(kernel.find_excess(stage.source, threads))
        if len(wall.owned_edges):
            wall.edges.shed(kernel, view, wall.owned_edges)
        overdrawn, isentropic, crushed = kernel.hand_back(view, share, threads), 0, 0
        if self._may_expand:
            isentropic = keep_isentropic(self._motions, view, threads)
        if is_last and self._ledger:
            crushed = self._close_ledger(self._ledger, view, share)
        return overdrawn, isentropic, crushed

    def _close_ledger(self, ledger: Ledger, stage: StageView, share: float) -> int:
        books = self._context.partition.summed(ledger.tally(stage))
        crushed = ledger.hand_back(books, self._pinched, stage, share, self._context.threads)
        self._vanished = ledger.forces(books, self._pinched, stage)
        return crushed

    def exchanged(self, state: np.ndarray, ambient: float) -> np.ndarray:
        """[body, 4]: the force and the heat rate over the latest step, in the user's units.

        The force is NaN on a body that pinches gas, whose last cells hold no true pressure.
        """
        context, ambient = self._context, ambient / self._context.scales.pressure
        rates = self._kernel.exchanged(state, len(context.moving), ambient, self._vanished)
        rates = context.partition.summed(rates) * context.exchange_units
        if self._ledger:
            rates[self._pinched, :3] = np.nan
        return rates

    def heat_given(self) -> np.ndarray | None:
        """By each face in the latest step; None if there has been none, or no heat passes."""
        if not (self._has_stepped and self._context.case.gas.viscosity):
            return None
        self.wall.exchange(heat := self._kernel.heat_given())
        return heat

    def in_slivers(self, state: np.ndarray, lag: float) -> np.ndarray:
        """The scaled mass and momentum between the staircase and the moving walls.

        They are per `unit_volume`, and taken `lag` seconds after the gas met the bodies.
        """
        books = in_slivers(self._kernel, self._context.moving, state, lag / self._context.time_unit)
        return books[:, OWED, 1 : 2 + self._context.block.ndim].sum(axis=0)
