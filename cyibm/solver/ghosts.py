"""The immersed boundary: ghost nodes, fresh nodes, and the stencils that fill them."""

from dataclasses import asdict

import numpy as np

from cyibm.kernels import mirrors, nodes, three_step
from cyibm.kernels.lattice import FRESH, GAS
from cyibm.solver.placement import Placement
from cyibm.solver.setting import Setting
from cyibm.solver.wall_conditions import BETA, WIDTH

_FIRST_REACH = 2.0  # in cells, for a fresh node's search


class _Reconstruction:
    """Fills the nodes of some mirrors from the gas and from the conditions `walls`."""

    def __init__(
        self,
        setting: Setting,
        kind: np.ndarray,
        found: np.ndarray,
        walls: np.ndarray,
        furthest: float,
    ) -> None:
        self._setting, self.mirrors, self._walls = setting, found, walls
        rule = asdict(setting.case.numerics.reconstruction)
        self.stencils = three_step.weigh(
            setting.lattice, kind, found, rule, furthest, setting.threads
        )

    def fill(self, state: np.ndarray) -> None:
        setting = self._setting
        if len(self.mirrors):
            three_step.reconstruct(
                state, setting.case.gas.gamma, self.mirrors, self.stencils, self._walls,
                setting.gravity, setting.threads,
            )  # fmt: skip


class Ghosts(_Reconstruction):
    """The ghost nodes in some blocks of the lattice. Marks them in `kind`."""

    def __init__(
        self, setting: Setting, placement: Placement, blocks: np.ndarray, kind: np.ndarray
    ) -> None:
        self.nodes, self.layers = nodes.find_ghosts(placement.scene, blocks, kind, setting.threads)
        # A ghost has gas within three cells, so its search needs no limit.
        super().__init__(setting, kind, *_mirrored(setting, placement, kind, self.nodes), np.inf)

    def leaks(self, state: np.ndarray) -> np.ndarray:
        """|(V - V_S) . n| at each ghost node."""
        gamma = self._setting.case.gas.gamma
        slip = three_step.normal_slip(state, gamma, self.mirrors, self.stencils, self._walls)
        ghost = np.cumsum(np.diff(self.mirrors["node"], prepend=-1) != 0) - 1
        return (
            np.bincount(ghost, np.abs(slip) / self.mirrors["copies"]) * self._setting.scales.speed
        )


def fill_fresh(
    setting: Setting, placement: Placement | None, kind: np.ndarray, state: np.ndarray
) -> None:
    """Give the nodes that a body has uncovered a value, and mark them as gas.

    Each is its own image point in the three-step scheme, and reads only nodes that had a value
    before its pass, so their order does not matter. With no `placement`, as when a body is taken
    away, the gas alone decides.
    """
    fresh, reach = np.flatnonzero(kind == FRESH), _FIRST_REACH
    while len(fresh):
        if placement is None:
            found, walls = np.zeros(len(fresh), mirrors.MIRROR), np.zeros((len(fresh), WIDTH))
            found["node"], found["copies"], found["depth"], walls[:, BETA] = fresh, 1, -1, 1
        else:
            found, walls = _mirrored(setting, placement, kind, fresh)
        reconstruction = _Reconstruction(setting, kind, found, walls, reach)
        reconstruction.fill(state)
        waiting = np.unique(found["node"][np.asarray(reconstruction.stencils.count) == 0])
        if reach > 16:  # a pocket has opened far from any gas: it keeps the values it has
            waiting = waiting[:0]
        kind[fresh] = GAS
        kind[waiting] = FRESH
        fresh, reach = waiting, _FIRST_REACH if len(waiting) < len(fresh) else 2 * reach


def _mirrored(
    setting: Setting, placement: Placement, kind: np.ndarray, chosen: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The mirrors of some nodes, and the wall's condition at each."""
    found = mirrors.find_mirrors(placement.scene, kind, chosen, setting.threads)
    return found, setting.walls.rows(placement, found["placement"], found["point"], found["normal"])
