"""From mirrors to ghost values: the one pipeline that both reconstructions share."""

from dataclasses import asdict

import numpy as np

from cyibm.case.numerics import ThreeStep
from cyibm.kernels import least_squares, reconstruction, three_step
from cyibm.kernels.curvature import curvatures, resolved_shares
from cyibm.kernels.stencils import Stencils
from cyibm.solver.placement import Placement
from cyibm.solver.setting import Setting
from cyibm.solver.wall_conditions import BETA, STICKS, WIDTH

# What `LeastSquares` falls back to near shocks, corners and gaps.
_COMPACT: dict[str, object] = {
    "power": 2,
    "radius": 1.2,
    "synchronous": False,
    "as_printed": False,
    "compact": True,
}
_NARROWEST = 1.5  # in cells: a gap below this is not resolved
_KEEP = 0  # the column of a stencil's reflection that carries the image's value through the wall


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
        self.fitted: Stencils | None = None
        motions = None
        if placement is None:
            self.walls = np.zeros((len(mirrors), WIDTH))
            self.walls[:, BETA] = 1
        else:
            points, on = mirrors["point"], mirrors["placement"]
            velocity, acceleration = placement.motion_at(points, on)
            self.walls = setting.walls.rows(placement.body[on], points, mirrors["normal"], velocity)
            if not isinstance(method, ThreeStep):
                bends = self._fit(setting, placement, kind, flat)
                motions = _wall_motions(setting, placement, mirrors, bends, velocity, acceleration)
        self._reflector = reconstruction.Reflector(
            mirrors, self.walls, self.convex, self.fitted, motions, setting.gravity, gas.gamma,
            not gas.viscosity,
        )  # fmt: skip

    def _fit(
        self, setting: Setting, placement: Placement, kind: np.ndarray, flat: bool
    ) -> np.ndarray:
        """Add the stencils of `LeastSquares`, and return the wall's bends."""
        mirrors, threads = self.mirrors, self._threads
        if flat:
            bends, at_corner = np.zeros((len(mirrors), 3, 3)), np.zeros(len(mirrors), np.uint8)
        else:
            bends, at_corner = curvatures(placement.scene, mirrors, threads)
        # The ghosts of a crevice would copy its one node, and nothing would ever stop that gas.
        narrow = _in_gaps(setting, placement, mirrors)
        self.walls[narrow, STICKS], np.asarray(self.convex.reflections)[narrow, _KEEP] = 1, 0
        self.fitted = least_squares.weigh(
            setting.lattice, kind, mirrors, at_corner | narrow, threads
        )
        return bends

    def fill(self, state: np.ndarray) -> None:
        """Write the mirrors' nodes."""
        if len(self.mirrors):
            reconstruction.fill_nodes(self._reflector, state, self._threads)

    def values(self, state: np.ndarray) -> np.ndarray:
        """Each mirror's own scaled (u, v, w, pressure, temperature)."""
        return reconstruction.ghost_values(self._reflector, state, self._threads)


def _in_gaps(setting: Setting, placement: Placement, mirrors: np.ndarray) -> np.ndarray:
    """Which boundary points face another wall across a gap that the grid does not resolve."""
    normals = mirrors["normal"]
    cell = np.sqrt(normals**2 @ np.square(setting.lattice.spacing))  # its size along the normal
    ahead = mirrors["point"] + _NARROWEST * cell[:, None] * normals
    low, high = setting.enclosure
    return placement.scene.holds(ahead, setting.threads) | ((ahead < low) | (ahead > high)).any(1)


def _wall_motions(
    setting: Setting,
    placement: Placement,
    mirrors: np.ndarray,
    bends: np.ndarray,
    velocity: np.ndarray,
    acceleration: np.ndarray,
) -> np.ndarray:
    """The kernel's `WallMotion` rows."""
    speed, rows = setting.scales.speed, np.empty((len(mirrors), 17))
    rows[:, :9] = bends.reshape(-1, 9)
    rows[:, 9:12] = velocity / speed
    rows[:, 12:15] = (placement.poses.spin[placement.body] / speed).take(mirrors["placement"], 0)
    rows[:, 15] = np.vecdot(acceleration, mirrors["normal"]) / speed**2
    rows[:, 16] = resolved_shares(bends, setting.lattice.coarsest)
    return rows
