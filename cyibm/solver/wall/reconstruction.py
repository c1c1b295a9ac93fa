"""The methods that give ghost nodes their values, behind one interface."""

import abc
from dataclasses import asdict
from typing import Any

import numpy as np

from cyibm.case.numerics import LeastSquares, ThreeStep
from cyibm.kernels.core.records import WALL_CONDITION, records_of
from cyibm.kernels.wall import inverse_distance, least_squares
from cyibm.kernels.wall.curvature import wall_shapes
from cyibm.kernels.wall.curved_wall import CurvedWallReconstruction
from cyibm.kernels.wall.reconstruction import GhostReconstruction
from cyibm.solver.bodies.placement import Placement
from cyibm.solver.context import Context


class Method(abc.ABC):
    """Finds, from geometry alone, all that the kernels need to fill some ghost `points`.

    A stencil that finds no gas widens, up to `furthest` cells.
    """

    has_multi_valued_ghosts: bool  # whether each side of a thin part sees its own wall
    conserves: bool  # whether the excess of its fluxes is taken back out of the gas

    def __init__(self, context: Context) -> None:
        self._context = context

    @abc.abstractmethod
    def _weighting(self) -> Any:
        """The `Rule` of the inverse-distance weights."""

    @abc.abstractmethod
    def at_wall(
        self,
        placement: Placement,
        kind: np.ndarray,
        points: np.ndarray,
        furthest: float = np.inf,
        planar: bool = False,
    ) -> GhostReconstruction:
        """For points on the bodies. `planar` ones reflect in a plane, not in the true surface."""

    def without_wall(
        self, kind: np.ndarray, points: np.ndarray, furthest: float
    ) -> GhostReconstruction:
        """For nodes that take the mean of the gas near them, as where a body was removed."""
        walls = records_of(WALL_CONDITION, beta=np.ones(len(points)))
        return self._three_steps(kind, points, walls, furthest)

    def _three_steps(
        self, kind: np.ndarray, points: np.ndarray, walls: np.ndarray, furthest: float
    ) -> GhostReconstruction:
        context = self._context
        stencils = inverse_distance.weigh(
            context.block, kind, points, self._weighting(), furthest, context.threads
        )
        return GhostReconstruction(points, walls, stencils, context.gravity, context.case.gas.gamma)

    def _walls(self, placement: Placement, points: np.ndarray) -> np.ndarray:
        velocity, _ = placement.motion_at(points["boundary_point"], points["placement"])
        bodies = placement.body[points["placement"]]
        return self._context.walls.at(bodies, points["boundary_point"], points["normal"], velocity)


class ThreeStepMethod(Method):
    """The paper's: inverse-distance weights, and a wall that is taken to be flat."""

    has_multi_valued_ghosts = conserves = False

    def _weighting(self) -> Any:
        return asdict(self._context.case.numerics.reconstruction) | {"compact": False}

    def at_wall(
        self,
        placement: Placement,
        kind: np.ndarray,
        points: np.ndarray,
        furthest: float = np.inf,
        planar: bool = False,
    ) -> GhostReconstruction:
        return self._three_steps(kind, points, self._walls(placement, points), furthest)


class LeastSquaresMethod(Method):
    """Second order: least-squares weights, and the gradients of a curved, moving wall.

    Near shocks, corners and gaps it falls back on compact inverse-distance weights.
    """

    has_multi_valued_ghosts = conserves = True

    def _weighting(self) -> Any:
        return dict(power=2, radius=1.2, synchronous=False, as_printed=False, compact=True)  # noqa: C408

    def at_wall(
        self,
        placement: Placement,
        kind: np.ndarray,
        points: np.ndarray,
        furthest: float = np.inf,
        planar: bool = False,
    ) -> GhostReconstruction:
        context, walls = self._context, self._walls(placement, points)
        if not context.case.gas.viscosity:  # no heat passes, and cold ghosts would make hot spots
            walls["alpha"], walls["beta"], walls["value"] = 0, 1, 0
        flat = self._three_steps(kind, points, walls, furthest)
        shapes, at_corner = wall_shapes(
            placement.scene, points, placement.frames, context.scales.speed, planar, context.threads
        )
        fitted = least_squares.weigh(context.block, kind, points, at_corner, context.threads)
        return CurvedWallReconstruction(flat, fitted, shapes, not context.case.gas.viscosity)


_METHODS: dict[type, Any] = {ThreeStep: ThreeStepMethod, LeastSquares: LeastSquaresMethod}


def method_of(context: Context) -> Method:
    return _METHODS[type(context.case.numerics.reconstruction)](context)
