"""Walls in the form that the kernels take: a row of numbers per boundary point."""

import numpy as np

from cyibm.case.boundaries import NoSlipWall, Wall
from cyibm.case.case import Case
from cyibm.geometry.frames import spatial
from cyibm.solver.evaluation import require, scalar_at, vector_at
from cyibm.solver.scales import Scales

# The columns of a row. The temperature obeys alpha T + beta dT/dn = value.
ALPHA, BETA, VALUE, STICKS, VELOCITY = 0, 1, 2, 3, slice(4, 7)
WIDTH = 7


def is_constant(wall: Wall) -> bool:
    """Whether one row serves the whole wall, whichever way it faces."""
    slides = isinstance(wall, NoSlipWall) and wall.velocity is not None
    return not (slides or callable(wall.temperature._robin_form[2]))


def wall_rows(
    wall: Wall, points: np.ndarray, normals: np.ndarray, scales: Scales, label: str
) -> np.ndarray:
    """The scaled conditions at `points`, [n, ndim], of a wall at rest."""
    position = tuple(points.T.copy())
    alpha, beta, field = wall.temperature._robin_form
    value = scalar_at(field, position, f"{label}.temperature")
    require(value, np.isfinite(value), position, f"{label}.temperature", "finite")
    if beta == 0:
        require(value / alpha, value / alpha > 0, position, f"{label}.temperature", "positive")

    rows = np.zeros((len(points), WIDTH))
    rows[:, ALPHA], rows[:, BETA], rows[:, VALUE] = alpha, beta, value / scales.temperature
    if isinstance(wall, NoSlipWall):
        rows[:, STICKS] = 1
        if wall.velocity is not None:
            parts = vector_at(wall.velocity, position, f"{label}.velocity")
            for part in parts:
                require(part, np.isfinite(part), position, f"{label}.velocity", "finite")
            velocity = spatial(np.stack(parts, axis=1)) / scales.speed
            rows[:, VELOCITY] = velocity - normals * (velocity * normals).sum(1, keepdims=True)
    return rows


class BodyWalls:
    """The conditions on all the bodies' walls."""

    def __init__(self, case: Case, scales: Scales) -> None:
        self._ndim, self._scales = case.grid.ndim, scales
        self._constant = np.zeros((len(case.bodies), WIDTH))
        self._varying = {}
        for index, body in enumerate(case.bodies):
            if is_constant(body.wall):
                anywhere = np.zeros((1, self._ndim))
                self._constant[index] = wall_rows(body.wall, anywhere, anywhere, scales, "")[0]
            else:
                self._varying[index] = body.wall

    def rows(
        self, bodies: np.ndarray, points: np.ndarray, normals: np.ndarray, velocity: np.ndarray
    ) -> np.ndarray:
        """The scaled conditions at points on these bodies, where the solid has this velocity."""
        rows = self._constant.take(bodies, 0)
        for index, wall in self._varying.items():
            if (on := bodies == index).any():
                label = f"bodies[{index}].wall"
                here = points[on, : self._ndim]
                rows[on] = wall_rows(wall, here, normals[on], self._scales, label)
        rows[:, VELOCITY] += velocity / self._scales.speed
        return rows
