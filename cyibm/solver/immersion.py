"""The bodies on the lattice at one instant, and what changes when they move."""

import copy
import math

import numpy as np

from cyibm.errors import CaseError
from cyibm.kernels import nodes
from cyibm.kernels.lattice import BURIED, FRESH, GAS, GHOST, HALO
from cyibm.kernels.scene import BLOCK
from cyibm.solver.ghosts import Ghosts, Patches, fill_fresh
from cyibm.solver.partition import Partition, ghost_reach
from cyibm.solver.placement import Placement
from cyibm.solver.probes import Probes
from cyibm.solver.quadrature import Quadrature
from cyibm.solver.setting import Setting
from cyibm.solver.skin import Skin

# How near a moving surface, in cells, things can change. It moves under a cell in a step.
_BAND = HALO + 1.5


def classified(placement: Placement, threads: int) -> np.ndarray:
    """The kind of every node, with no ghosts marked yet."""
    lattice = placement.scene.lattice
    kind = np.zeros(lattice.size, np.uint8)
    for axis in np.flatnonzero(lattice.periodic):  # copies, which must not limit the time step
        layers = lattice.padded(kind).swapaxes(0, axis)
        layers[:HALO] = layers[-HALO:] = BURIED
    nodes.classify(placement.scene, _all_blocks(placement), kind, threads)
    return kind


def require_gas(partition: Partition, kind: np.ndarray) -> None:
    if all(partition.everyones((partition.lattice.interior(kind) != GAS).all())):
        raise CaseError("the bodies cover the whole grid; check their sizes and positions")


class Immersion:
    """Node kinds, ghost stencils, skins and probes. It never changes; `moved` gives the next.

    The ghosts of the fixed bodies are built once, as if no other body were there. Those in the
    band of blocks around the moving surfaces are built at every step, and written over them.
    `placement` covers the whole domain, and `_near` this process's part.
    """

    def __init__(self, setting: Setting, placement: Placement, kind: np.ndarray) -> None:
        self.setting, self.placement, self.kind = setting, placement, kind
        self.quadrature = Quadrature(setting, placement)
        self._near = near = placement.over(setting.lattice)
        blocks = _all_blocks(near)
        if setting.moving.any():
            fixed = placement.over(setting.lattice, ~setting.moving)
            self._fixed = Ghosts(setting, fixed, blocks, classified(fixed, setting.threads))
            nodes.find_ghosts(near.scene, blocks, kind, setting.threads)
        else:
            self._fixed = Ghosts(setting, near, blocks, kind)
        cells = setting.lattice.indices(self._fixed.nodes) // BLOCK
        self._has_fixed = np.zeros(math.prod(near.scene.blocks), bool)
        self._has_fixed[np.ravel_multi_index(cells.T, near.scene.blocks, order="F")] = True

        self._band = self._band_of(near)
        self._find_ghosts()
        self.skins = self._skin(~setting.moving), self._skin(setting.moving)
        self.probes = Probes(setting, placement, kind)

    def moved(
        self, placement: Placement, state: np.ndarray
    ) -> tuple["Immersion", np.ndarray, np.ndarray]:
        """The immersion at a new placement. Fills the nodes of `state` that it uncovers.

        Also returns the nodes that it writes, now or in `fill`, and what they held.
        """
        setting, new = self.setting, copy.copy(self)
        new._near, new._band, new.kind = self.reclassified(placement)
        new.placement = placement
        fresh = np.flatnonzero(new.kind == FRESH)
        held = state.take(fresh, 1)
        fill_fresh(setting, new._near, new.kind, state)
        new._find_ghosts()
        meets_fixed = self._has_fixed[new._band].any() or self._has_fixed[self._band].any()
        fixed_skin = (
            new._skin(~setting.moving)
            if any(setting.partition.everyones(meets_fixed))
            else self.skins[0]
        )
        new.skins = fixed_skin, new._skin(setting.moving)
        if setting.case.probes:
            new.probes = Probes(setting, new.placement, new.kind)
        covered = new.ghosts[1].nodes
        return new, np.concatenate([fresh, covered]), np.hstack([held, state.take(covered, 1)])

    def reclassified(self, whole: Placement) -> tuple[Placement, np.ndarray, np.ndarray]:
        """For bodies that have moved under a cell: this part's placement, band and kinds."""
        placement = whole.over(self.setting.lattice)
        band, kind = self._band_of(placement), self.kind.copy()
        nodes.classify(placement.scene, band, kind, self.setting.threads)
        return placement, band, kind

    def fill(self, state: np.ndarray) -> None:
        for ghosts in self.ghosts:
            ghosts.shared.fill(state)

    def wall_flux(self, state: np.ndarray) -> float:
        partition, leaks = self.setting.partition, []
        for ghosts, current in self.current_ghosts():
            chosen = current & (ghosts.layers == 1) & partition.owns_nodes(ghosts.nodes)
            leaks += partition.everyones(ghosts.leaks(state)[chosen])
        return float(np.concatenate(leaks).sum() / max(sum(map(len, leaks)), 1))

    def current_ghosts(self) -> list[tuple[Ghosts, np.ndarray]]:
        """Both sets of ghosts, each with a mask of its nodes that count."""
        fixed, moving = self.ghosts
        return [(fixed, self._current()), (moving, np.ones(len(moving.nodes), bool))]

    def _find_ghosts(self) -> None:
        moving = Ghosts(self.setting, self._near, self._band, self.kind)
        self.ghosts = self._fixed, moving
        current = (
            self._fixed.nodes[self._current()] if self._fixed.private and len(self._band) else None
        )
        self.patches = Patches([(self._fixed, current), (moving, None)])

    def _current(self) -> np.ndarray:
        """Which of the fixed bodies' ghosts no moving body has touched."""
        fixed, moving = self.ghosts
        return (self.kind[fixed.nodes] == GHOST) & ~np.isin(fixed.nodes, moving.nodes)

    def _skin(self, bodies: np.ndarray) -> Skin:
        return Skin(self.setting, self.placement, self.quadrature, self.kind, bodies)

    def _band_of(self, placement: Placement) -> np.ndarray:
        setting = self.setting
        cell = setting.lattice.coarsest
        far = (ghost_reach(setting.case) + 1.5) * cell  # for the stencils of fixed bodies' ghosts
        movers = np.flatnonzero(setting.moving[placement.body]).astype(np.intc)
        gaps = nodes.block_gaps(placement.scene, movers, far)
        return np.flatnonzero(gaps < np.where(self._has_fixed, far, _BAND * cell)).astype(np.intc)


def _all_blocks(placement: Placement) -> np.ndarray:
    return np.arange(math.prod(placement.scene.blocks) if len(placement.body) else 0, dtype=np.intc)
