"""From mirrors to ghost values: the one pipeline that both reconstructions share."""

from dataclasses import asdict

import numpy as np

from cyibm.case.numerics import ThreeStep
from cyibm.kernels import least_squares, reconstruction, three_step
from cyibm.kernels.curvature import curvatures
from cyibm.solver.placement import Placement
from cyibm.solver.setting import Setting
from cyibm.solver.wall_conditions import BETA, WIDTH

# What `LeastSquares` falls back to near shocks, corners and gaps.
_COMPACT: dict[str, object] = {
    "power": 2,
    "radius": 1.2,
    "synchronous": False,
    "as_printed": False,
    "compact": True,
}


class Reflections:
    """The stencils and wall conditions of some mirrors.

    With no `placement` there is no wall, and the gas alone gives the values. A stencil searches
    `furthest` cells for gas. Mirrors that are `flat` reflect in a plane, not in the true surface.
    """

    def __init__(
        self,
        setting: Setting,
        placement: Placement | None,
        kind: np.ndarray,
        mirrors: np.ndarray,
        furthest: float = np.inf,
        flat: bool = False,
    ) -> None:
        self.mirrors, self._threads = mirrors, setting.threads
        gas, method = setting.case.gas, setting.case.numerics.reconstruction
        lattice, threads = setting.lattice, setting.threads
        rule: dict[str, object] = (
            asdict(method) | {"compact": False} if isinstance(method, ThreeStep) else _COMPACT
        )
        self.convex = three_step.weigh(lattice, kind, mirrors, rule, furthest, threads)
        self.fitted, motions = None, None
        if placement is not None and not isinstance(method, ThreeStep):
            if flat:
                bends, at_corner = np.zeros((len(mirrors), 3, 3)), np.zeros(len(mirrors), np.uint8)
            else:
                bends, at_corner = curvatures(placement.scene, mirrors, threads)
            self.fitted = least_squares.weigh(lattice, kind, mirrors, at_corner, threads)
            motions = _wall_motions(placement, mirrors, bends, setting.scales.speed)
        if placement is None:
            self.walls = np.zeros((len(mirrors), WIDTH))
            self.walls[:, BETA] = 1
        else:
            on = mirrors["placement"], mirrors["point"], mirrors["normal"]
            self.walls = setting.walls.rows(placement, *on)
        self._reflector = reconstruction.Reflector(
            mirrors, self.walls, self.convex, self.fitted, motions, setting.gravity, gas.gamma,
            not gas.viscosity,
        )  # fmt: skip

    def fill(self, state: np.ndarray) -> None:
        """Write the mirrors' nodes."""
        if len(self.mirrors):
            reconstruction.fill_nodes(self._reflector, state, self._threads)

    def values(self, state: np.ndarray) -> np.ndarray:
        """Each mirror's own scaled (u, v, w, pressure, temperature)."""
        return reconstruction.ghost_values(self._reflector, state, self._threads)


def _wall_motions(
    placement: Placement, mirrors: np.ndarray, bends: np.ndarray, speed: float
) -> np.ndarray:
    """The kernel's `WallMotion` rows."""
    velocity, acceleration = placement.motion_at(mirrors["point"], mirrors["placement"])
    rows = np.empty((len(mirrors), 16))
    rows[:, :9] = bends.reshape(-1, 9)
    rows[:, 9:12] = velocity / speed
    rows[:, 12:15] = (placement.poses.spin[placement.body] / speed).take(mirrors["placement"], 0)
    rows[:, 15] = np.vecdot(acceleration, mirrors["normal"]) / speed**2
    return rows
