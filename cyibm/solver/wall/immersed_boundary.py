"""The bodies on the grid at one instant, and what changes when they move."""

import math
from typing import NamedTuple

import numpy as np

from cyibm.case.case import Case
from cyibm.errors import CaseError
from cyibm.kernels.core.block import GAS, GHOST, HALO, SOLID, GridBlock
from cyibm.kernels.flow.arguments import Stage
from cyibm.kernels.geometry.scene import BIN_WIDTH
from cyibm.kernels.wall import classification
from cyibm.solver.bodies.placement import Placement, Poses, Solids
from cyibm.solver.bodies.quadrature import Quadrature
from cyibm.solver.context import Context
from cyibm.solver.grid.partition import Partition, ghost_reach
from cyibm.solver.measure.probes import Probes
from cyibm.solver.measure.surface import ByMotion, WettedSurface
from cyibm.solver.wall.balance import Balance, WallFaces
from cyibm.solver.wall.ghosts import Ghosts, Overrides, fill_fresh
from cyibm.solver.wall.reconstruction import method_of

# The half-width, in cells, of the band around a moving surface in which nodes can change kind.
_BAND = HALO + 1.5


class Nodes(NamedTuple):
    """This process's block, with the bodies at one placement."""

    local: Placement
    band: np.ndarray  # the bins near moving surfaces
    kind: np.ndarray


class Overwritten(NamedTuple):
    """Nodes of a state, and the values that they held."""

    nodes: np.ndarray
    values: np.ndarray


def placed_on_grid(
    case: Case, partition: Partition, poses: Poses, threads: int
) -> tuple[Placement, np.ndarray]:
    """The bodies over the whole domain, and the kind of each node in this process's block."""
    placement = Placement(partition.domain, Solids([body.shape for body in case.bodies]), poses)
    kind = classified(placement.over(partition.block), threads)
    if all(partition.allgather((partition.block.interior(kind) != GAS).all())):
        raise CaseError("the bodies cover the whole grid; check their sizes and positions")
    return placement, kind


def classified(placement: Placement, threads: int) -> np.ndarray:
    """The kind of every node, with no ghosts marked yet."""
    block = placement.scene.block
    kind = np.zeros(block.size, np.uint8)
    for axis in np.flatnonzero(block.periodic):  # copies, which must not limit the time step
        layers = block.padded(kind).swapaxes(0, axis)
        layers[:HALO] = layers[-HALO:] = SOLID
    classification.classify(placement.scene, _all_bins(placement), kind, threads)
    block.reflect_kinds(kind)
    return kind


class FixedWalls:
    """What the placements of a run have in common.

    The `ghosts` of the fixed bodies are built once, as if no other body were there. Those in the
    band around the moving surfaces are built at each placement, and written over them.
    """

    def __init__(self, context: Context, placement: Placement, kind: np.ndarray) -> None:
        """Marks the ghosts in `kind`."""
        self.context, self.quadrature = context, Quadrature(context, placement)
        local = placement.over(context.block)
        bins = _all_bins(local)
        if context.has_motion:
            alone = placement.over(context.block, ~context.moving)
            self.ghosts = Ghosts(context, alone, bins, classified(alone, context.threads))
            classification.find_ghosts(local.scene, bins, kind, context.threads)
        else:
            self.ghosts = Ghosts(context, local, bins, kind)
        cells = context.block.indices(self.ghosts.nodes) // BIN_WIDTH
        self.in_bin = np.zeros(math.prod(local.scene.bins), bool)
        self.in_bin[np.ravel_multi_index(cells.T, local.scene.bins, order="F")] = True

        # The band is wider among fixed bodies' ghosts, whose stencils a moving body may cover.
        self.ghost_reach = ghost_reach(context.case)
        cells = np.where(self.in_bin, self.ghost_reach + 1.5, _BAND)
        self._band_widths = cells * _widest_by_bin(context.block)

    def band_of(self, local: Placement) -> np.ndarray:
        """The bins near moving surfaces."""
        furthest = (self.ghost_reach + 1.5) * self.context.block.coarsest
        moving = self.context.moving
        return classification.bins_near(local.scene, moving, self._band_widths, furthest)


def first_boundary(context: Context, placement: Placement, kind: np.ndarray) -> "ImmersedBoundary":
    fixed, local = FixedWalls(context, placement, kind), placement.over(context.block)
    return ImmersedBoundary(fixed, placement, Nodes(local, fixed.band_of(local), kind))


class ImmersedBoundary:
    """Node kinds, ghosts, wetted surfaces and probes, with the bodies at one placement.

    `moved` gives those of the next. Until then, `take_motion` changes only how the walls move.
    `placement` covers the whole domain. `read_sides` marks the sides that the ghosts' stencils may
    cross. What the motion has not touched is taken over from the boundary `before`.
    """

    def __init__(
        self,
        fixed: FixedWalls,
        placement: Placement,
        nodes: Nodes,
        before: "ImmersedBoundary | None" = None,
    ) -> None:
        self._fixed, self.placement, self.quadrature = fixed, placement, fixed.quadrature
        self.context = context = fixed.context
        self._local, self._band, self.kind = nodes
        self.ghosts = ByMotion(fixed.ghosts, Ghosts(context, self._local, self._band, self.kind))
        self._buried = fixed.ghosts.nodes[self.kind[fixed.ghosts.nodes] == SOLID]
        self.read_sides = self._local.scene.near_sides(fixed.ghost_reach + 1)
        current = None
        if fixed.ghosts.multi_valued and len(self._band):
            current = fixed.ghosts.nodes[self._current()]
        sets = [(fixed.ghosts, current), (self.ghosts.moving, None)]
        self.overrides = Overrides(sets, context.team)
        self.balance = self._balance()
        is_untouched = before is not None and not self._meets_fixed(before)
        self.surfaces: ByMotion[WettedSurface] = ByMotion(
            before.surfaces.fixed if before and is_untouched else self._surface(~context.moving),
            self._surface(context.moving),
        )
        self.probes: Probes = (
            before.probes
            if before and not context.case.probes
            else Probes(context, placement, self.kind)
        )

    def moved(
        self, placement: Placement, state: np.ndarray
    ) -> tuple["ImmersedBoundary", list[Overwritten]]:
        """The boundary at a new placement. Fills the nodes of `state` that it uncovers.

        Also returns the nodes that it writes, now or in `fill`, so that a step can be undone.
        """
        nodes, fresh = self.reclassified(placement)
        overwritten = Overwritten(fresh, state.take(fresh, 1))
        fill_fresh(self.context, nodes.local, nodes.kind, state, fresh)
        new = ImmersedBoundary(self._fixed, placement, nodes, self)
        covered = new.ghosts.moving.nodes
        return new, [overwritten, Overwritten(covered, state.take(covered, 1))]

    def take_motion(self, poses: Poses) -> None:
        """Change to `poses` that have the same positions and rotations."""
        self.placement.take_motion(poses)
        if self._local is not self.placement:
            self._local.take_motion(poses)
        if self.balance is not None:
            self.balance = Balance(self.context, self.balance.wall)

    def reclassified(self, placement: Placement) -> tuple[Nodes, np.ndarray]:
        """For bodies that have moved by less than a cell. Also returns the fresh nodes."""
        local = placement.over(self.context.block)
        band, kind = self._fixed.band_of(local), self.kind.copy()
        fresh = classification.classify(local.scene, band, kind, self.context.threads)
        self.context.block.reflect_kinds(kind)
        return Nodes(local, band, kind), fresh

    def fill(self, state: np.ndarray) -> None:
        """Write the ghost nodes."""
        # Fixed ghosts that a moving body has buried would read its nodes, and change at each fill.
        kept = state[:, self._buried] if len(self._buried) else None
        for ghosts in self.ghosts:
            if len(ghosts.nodes):
                ghosts.reconstruction.fill(state, self.context.threads)
        if kept is not None:
            state[:, self._buried] = kept

    def wall_flux(self, state: np.ndarray) -> float:
        """The paper's f_ibm, Eq. (38), in its discrete form, Eq. (39).

        It is the mean of |(V - V_S) . n| over the first layer of ghost nodes.
        """
        partition, speeds = self.context.partition, []
        for ghosts, current in self.current_ghosts():
            chosen = current & (ghosts.layers == 1) & partition.owns_nodes(ghosts.nodes)
            speeds += partition.allgather(ghosts.normal_speeds(state)[chosen])
        return float(np.concatenate(speeds).sum() / max(sum(map(len, speeds)), 1))

    def current_ghosts(self) -> list[tuple[Ghosts, np.ndarray]]:
        """Both sets of ghosts, each with a mask of its nodes that are in use."""
        fixed, moving = self.ghosts
        return [(fixed, self._current()), (moving, np.ones(len(moving.nodes), bool))]

    def settle(self, stage: Stage, share: float, is_last: bool) -> tuple[int, int, int]:
        """As `Balance.settle`, if the wall keeps an account."""
        return (0, 0, 0) if self.balance is None else self.balance.settle(stage, share, is_last)

    def wall_faces(self) -> WallFaces:
        return self._find_faces() if self.balance is None else self.balance.wall

    def _balance(self) -> Balance | None:
        if not (self.context.case.bodies and method_of(self.context).conserves):
            return None
        return Balance(self.context, self._find_faces())

    def _find_faces(self) -> WallFaces:
        fixed, moving = self.ghosts
        ghosts = np.append(fixed.nodes, moving.nodes) if len(fixed.nodes) else moving.nodes
        cuts = self.overrides.cut_faces(self.context.block, self.kind)
        return WallFaces(self.context, self._local, self.kind, ghosts, cuts)

    def _meets_fixed(self, before: "ImmersedBoundary") -> bool:
        """Whether a moving surface is near a fixed one, or was."""
        if not self.context.has_fixed:
            return False
        in_bin = self._fixed.in_bin
        meets = in_bin[self._band].any() or in_bin[before._band].any()
        return any(self.context.partition.allgather(meets))

    def _current(self) -> np.ndarray:
        """Which of the fixed bodies' ghosts no moving body has touched."""
        fixed, moving = self.ghosts
        return (self.kind[fixed.nodes] == GHOST) & ~np.isin(fixed.nodes, moving.nodes)

    def _surface(self, bodies: np.ndarray) -> WettedSurface:
        return WettedSurface(self.context, self.placement, self.quadrature, self.kind, bodies)


def _widest_by_bin(block: GridBlock) -> np.ndarray:
    """The widest cell in each bin of the scene, or in the bins next to it."""
    widest = np.zeros((1, 1, 1))
    for axis in block.axes:
        widths = np.diff(block.faces(axis))
        own = np.pad(np.maximum.reduceat(widths, np.arange(0, len(widths), BIN_WIDTH)), 1)
        shape = np.where(np.arange(3) == axis, -1, 1)
        widest = np.maximum(widest, np.max([own[:-2], own[1:-1], own[2:]], axis=0).reshape(shape))
    return widest.ravel("F").clip(max=block.coarsest)


def _all_bins(placement: Placement) -> np.ndarray:
    return np.arange(math.prod(placement.scene.bins) if placement.scene.count else 0, dtype=np.intc)
