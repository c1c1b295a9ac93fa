"""Ghost nodes, the multi-valued ghosts of thin parts, and the fresh nodes of moving bodies."""

from collections.abc import Sequence

import numpy as np

from cyibm.kernels.core.block import FRESH, GAS, GridBlock
from cyibm.kernels.flow.arguments import FluxOverrides
from cyibm.kernels.wall import classification
from cyibm.kernels.wall.ghost_points import find_ghost_points
from cyibm.kernels.wall.thin_parts import find_multi_valued
from cyibm.solver.bodies.placement import Placement
from cyibm.solver.context import Context
from cyibm.solver.grid.team import Team
from cyibm.solver.wall.reconstruction import method_of

# How far a fresh node searches for gas, in cells.
_FIRST_REACH, _LAST_REACH = 2.0, 16.0
_NO_FACES, _NO_OVERRIDES = np.empty(0, np.intp), FluxOverrides()


class Ghosts:
    """The ghost nodes in some bins of the scene. Marks them in `kind`.

    `reconstruction` gives their values. Beside thin parts there are `multi_valued` ghosts too,
    and `uses` lists the faces that read those.
    """

    def __init__(
        self, context: Context, placement: Placement, bins: np.ndarray, kind: np.ndarray
    ) -> None:
        self._context, scene, method = context, placement.scene, method_of(context)
        self.nodes, self.layers = classification.find_ghosts(scene, bins, kind, context.threads)
        points = find_ghost_points(scene, kind, self.nodes, context.threads)
        self.reconstruction = method.at_wall(placement, kind, points)
        self.multi_valued = None
        if method.has_multi_valued_ghosts and (
            found := find_multi_valued(scene, kind, points, context.threads)
        ):
            points, self.uses = found
            self.multi_valued = method.at_wall(placement, kind, points, planar=True)

    def normal_speeds(self, state: np.ndarray) -> np.ndarray:
        """|(V - V_S) . n| at each ghost node."""
        points, speeds = self.reconstruction.points, abs(self.reconstruction.normal_speeds(state))
        ghost = np.cumsum(np.diff(points["node"], prepend=-1) != 0) - 1
        return np.bincount(ghost, speeds / points["copies"]) * self._context.scales.speed


class Overrides:
    """The multi-valued ghosts of several `Ghosts`, sorted by face for the flow kernel.

    Each set comes with those of its ghost nodes that are still current; None means all.
    """

    def __init__(self, sets: Sequence[tuple[Ghosts, np.ndarray | None]], team: Team) -> None:
        self._team, self._reconstructions = team, []
        lists, first_slot = [], 0
        for ghosts, current in sets:
            if ghosts.multi_valued is not None:
                uses = ghosts.uses
                uses = uses.copy() if current is None else uses[np.isin(uses["ghost"], current)]
                uses["slot"] += first_slot
                lists.append(uses)
                self._reconstructions.append(ghosts.multi_valued)
                first_slot += len(ghosts.multi_valued.points)
        if lists:
            uses = np.concatenate(lists)
            self._keys, face = np.unique(uses["key"], return_inverse=True)
            self._slots = np.full((len(self._keys), 6), -1, np.intc)
            self._slots[face, uses["cell"]] = uses["slot"]

    def cut_faces(self, block: GridBlock, kind: np.ndarray) -> np.ndarray:
        """The faces that a thin part cuts between two gas nodes, keyed as in `WallFluxes`."""
        if not self._reconstructions:
            return _NO_FACES
        way, after = np.divmod(self._keys, block.size)
        axis = way % 3
        is_cut = self._slots[np.arange(len(way)), 3 - way // 3] >= 0
        after, axis = after[is_cut], axis[is_cut]
        nodes = np.array([after, after - np.take(block.stride, axis)])
        cells = block.indices(nodes)
        cells = np.where(block.periodic, cells % block.cells, cells)
        nodes = (cells + block.halo) @ block.stride
        is_inside = ((cells >= 0) & (cells < block.cells)).all(axis=2)
        keys = 6 * nodes + 2 * axis + np.array([[0], [1]])
        return keys[is_inside & (kind[nodes] == GAS).all(axis=0)]

    def for_state(self, state: np.ndarray) -> FluxOverrides:
        if not self._reconstructions:
            return _NO_OVERRIDES
        values = [each.values(state, self._team.count) for each in self._reconstructions]
        joined = values[0] if len(values) == 1 else np.concatenate(values)
        return FluxOverrides(self._keys, self._slots, joined)


def fill_fresh(
    context: Context,
    placement: Placement,
    kind: np.ndarray,
    state: np.ndarray,
    fresh: np.ndarray,
) -> None:
    """Give the nodes that a body has uncovered a value, and mark them as gas.

    Each is reconstructed like a ghost that lies on the gas's side of the wall. It reads only nodes
    that had a value before its pass, so their order does not matter.
    """
    reach, method = _FIRST_REACH, method_of(context)
    while len(fresh):
        points = find_ghost_points(placement.scene, kind, fresh, context.threads)
        reconstruction = method.at_wall(placement, kind, points, reach)
        reconstruction.fill(state, context.threads)
        kind[fresh] = GAS
        waiting = _NO_FACES
        # Past the last reach, a pocket has opened far from any gas, and keeps its values.
        if reach <= _LAST_REACH and len(rows := reconstruction.stencils.empty_rows()):
            waiting = np.unique(reconstruction.points["node"][rows])
            kind[waiting] = FRESH
        context.block.reflect_kinds(kind)
        fresh, reach = waiting, _FIRST_REACH if len(waiting) < len(fresh) else 2 * reach
