"""Walls in the form that the kernels take: a `WALL_CONDITION` per boundary point."""

import numpy as np

from cyibm.case.boundaries import NoSlipWall, Wall
from cyibm.case.case import Case
from cyibm.geometry.frames import spatial
from cyibm.kernels.core.records import WALL_CONDITION
from cyibm.kernels.wall.conditions import WallTable
from cyibm.solver.gas.evaluation import require, scalar_at, vector_at
from cyibm.solver.gas.scales import Scales


def is_constant(wall: Wall) -> bool:
    """Whether one record serves the whole wall, whichever way it faces."""
    slides = isinstance(wall, NoSlipWall) and wall.velocity is not None
    return not (slides or callable(wall.temperature._robin_form[2]))


def wall_conditions(
    wall: Wall,
    points: np.ndarray,
    normals: np.ndarray,
    scales: Scales,
    label: str,
    time: float = 0.0,
) -> np.ndarray:
    """The scaled conditions at `points`, [n, ndim], of a wall at rest."""
    position = tuple(points.T.copy())
    alpha, beta, field = wall.temperature._robin_form
    value = scalar_at(field, position, f"{label}.temperature", time)
    require(value, np.isfinite(value), position, f"{label}.temperature", "finite")
    if beta == 0:
        require(value / alpha, value / alpha > 0, position, f"{label}.temperature", "positive")

    walls = np.zeros(len(points), WALL_CONDITION)
    walls["alpha"], walls["beta"], walls["value"] = alpha, beta, value / scales.temperature
    if isinstance(wall, NoSlipWall):
        walls["no_slip"] = 1
        if wall.velocity is not None:
            parts = vector_at(wall.velocity, position, f"{label}.velocity", time)
            for part in parts:
                require(part, np.isfinite(part), position, f"{label}.velocity", "finite")
            velocity = spatial(np.stack(parts, axis=1)) / scales.speed
            walls["velocity"] = velocity - normals * (velocity * normals).sum(1, keepdims=True)
    return walls


class BodyWalls:
    """The conditions on all the bodies' walls. `constant` is None if any varies along its wall."""

    def __init__(self, case: Case, scales: Scales) -> None:
        self._ndim, self._scales = case.grid.ndim, scales
        self._constant = np.zeros(len(case.bodies), WALL_CONDITION)
        self._varying = {}
        anywhere = np.zeros((1, self._ndim))
        for index, body in enumerate(case.bodies):
            if is_constant(body.wall):
                [self._constant[index]] = wall_conditions(body.wall, anywhere, anywhere, scales, "")
            else:
                self._varying[index] = body.wall
        self.constant = None if self._varying else WallTable(self._constant, False, scales.speed)

    def at(self, bodies: np.ndarray, points: np.ndarray, normals: np.ndarray) -> WallTable:
        """At points on these bodies."""
        walls = self._constant.take(bodies)
        for index, wall in self._varying.items():
            if (on := bodies == index).any():
                label = f"bodies[{index}].wall"
                here = points[on, : self._ndim]
                walls[on] = wall_conditions(wall, here, normals[on], self._scales, label)
        return WallTable(walls, True, self._scales.speed)
