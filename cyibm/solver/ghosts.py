"""The immersed boundary: ghost nodes, the private ghosts of thin parts, and fresh nodes."""

from collections.abc import Sequence

import numpy as np

from cyibm.case.numerics import ThreeStep
from cyibm.kernels import nodes
from cyibm.kernels.lattice import FRESH, GAS
from cyibm.kernels.mirrors import MIRROR, find_mirrors
from cyibm.kernels.thin_parts import find_patches
from cyibm.solver.placement import Placement
from cyibm.solver.reflections import Reflections
from cyibm.solver.setting import Setting
from cyibm.solver.wall_conditions import VELOCITY

_FIRST_REACH = 2.0  # in cells, for a fresh node's search
_KEY, _PLACE, _SLOT, _ENTRY = range(4)  # the columns of `find_patches`' rows


class Ghosts:
    """The ghost nodes in some blocks of the lattice. Marks them in `kind`."""

    def __init__(
        self, setting: Setting, placement: Placement, blocks: np.ndarray, kind: np.ndarray
    ) -> None:
        self._speed = setting.scales.speed
        self.nodes, self.layers = nodes.find_ghosts(placement.scene, blocks, kind, setting.threads)
        mirrors = find_mirrors(placement.scene, kind, self.nodes, setting.threads)
        self.shared = Reflections(setting, placement, kind, mirrors)
        self.private, self.uses = None, np.empty((0, 4), np.intp)
        if len(mirrors) and not isinstance(setting.case.numerics.reconstruction, ThreeStep):
            mirrors, self.uses = find_patches(placement.scene, kind, mirrors)
            if len(mirrors):
                self.private = Reflections(setting, placement, kind, mirrors, flat=True)

    def leaks(self, state: np.ndarray) -> np.ndarray:
        """|(V - V_S) . n| at each ghost node."""
        mirrors = self.shared.mirrors
        slip = self.shared.values(state)[:, :3] - self.shared.walls[:, VELOCITY]
        ghost = np.cumsum(np.diff(mirrors["node"], prepend=-1) != 0) - 1
        leaks = np.abs(np.vecdot(slip, mirrors["normal"])) / mirrors["copies"]
        return np.bincount(ghost, leaks) * self._speed


class Patches:
    """The private ghosts of some `Ghosts`, in the form that the flow kernel takes.

    Each set comes with those of its ghost nodes that are still current; None means all.
    """

    def __init__(self, sets: Sequence[tuple[Ghosts, np.ndarray | None]]) -> None:
        self._private = [ghosts.private for ghosts, _ in sets if ghosts.private is not None]
        rows, first = [], 0
        for ghosts, current in sets:
            uses = (
                ghosts.uses
                if current is None
                else ghosts.uses[np.isin(ghosts.uses[:, _ENTRY], current)]
            )
            rows.append(uses + first * (np.arange(4) == _SLOT))
            first += len(ghosts.private.mirrors) if ghosts.private else 0
        uses = np.concatenate(rows)
        self._keys, face = np.unique(uses[:, _KEY], return_inverse=True)
        self._slots = np.full((len(self._keys), 6), -1, np.intc)
        self._slots[face, uses[:, _PLACE]] = uses[:, _SLOT]

    def for_state(self, state: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        values = [np.empty((0, 5)), *(private.values(state) for private in self._private)]
        return self._keys, self._slots, np.concatenate(values)


def fill_fresh(
    setting: Setting, placement: Placement | None, kind: np.ndarray, state: np.ndarray
) -> None:
    """Give the nodes that a body has uncovered a value, and mark them as gas.

    Each is reconstructed like a ghost that lies on the gas's side of the wall. It reads only nodes
    that had a value before its pass, so their order does not matter. With no `placement`, as when
    a body is taken away, the gas alone decides.
    """
    fresh, reach = np.flatnonzero(kind == FRESH), _FIRST_REACH
    while len(fresh):
        if placement is None:
            mirrors = np.zeros(len(fresh), MIRROR)
            mirrors["node"], mirrors["copies"], mirrors["depth"] = fresh, 1, -setting.lattice.finest
        else:
            mirrors = find_mirrors(placement.scene, kind, fresh, setting.threads)
        reflections = Reflections(setting, placement, kind, mirrors, reach)
        reflections.fill(state)
        waiting = np.unique(mirrors["node"][np.asarray(reflections.convex.count) == 0])
        if reach > 16:  # a pocket has opened far from any gas: it keeps the values it has
            waiting = waiting[:0]
        kind[fresh] = GAS
        kind[waiting] = FRESH
        fresh, reach = waiting, _FIRST_REACH if len(waiting) < len(fresh) else 2 * reach
