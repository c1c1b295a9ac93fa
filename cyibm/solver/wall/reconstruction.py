"""The methods that give ghost nodes their values, behind one interface."""

import abc
from typing import Any

import numpy as np

from cyibm.case.numerics import LeastSquares, ThreeStep
from cyibm.kernels.core.layout import Rows
from cyibm.kernels.wall.conditions import WallTable
from cyibm.kernels.wall.curvature import find_shapes, flat_shapes
from cyibm.kernels.wall.curved_wall import CurvedWallReconstruction
from cyibm.kernels.wall.ghost_points import GHOST_POINT
from cyibm.kernels.wall.inverse_distance import ByDistance
from cyibm.kernels.wall.least_squares import ByFit
from cyibm.kernels.wall.reconstruction import GhostReconstruction
from cyibm.kernels.wall.stencils import NearGas
from cyibm.solver.bodies.placement import Placement
from cyibm.solver.context import Context

_COMPACT = {"power": 2, "radius": 1.2, "synchronous": False, "as_printed": False, "compact": True}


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
        points: Rows,
        furthest: float = np.inf,
        planar: bool = False,
    ) -> GhostReconstruction:
        """For points on the bodies. `planar` ones reflect in a plane, not in the true surface."""

    def _by_distance(self, kind: np.ndarray, points: Rows, furthest: float) -> ByDistance:
        block, threads = self._context.block, self._context.threads
        return ByDistance(block, kind, points, self._weighting(), furthest, threads)

    def _walls(self, placement: Placement, points: Rows) -> WallTable:
        if self._context.walls.constant:
            return self._context.walls.constant
        rows = GHOST_POINT.records(points)
        return self._context.walls.at(
            placement.body[rows["placement"]], rows["boundary_point"], rows["normal"]
        )


class ThreeStepMethod(Method):
    """The paper's: inverse-distance weights, and a wall that is taken to be flat."""

    has_multi_valued_ghosts = conserves = False

    def _weighting(self) -> Any:
        return vars(self._context.case.numerics.reconstruction) | {"compact": False}

    def at_wall(
        self,
        placement: Placement,
        kind: np.ndarray,
        points: Rows,
        furthest: float = np.inf,
        planar: bool = False,
    ) -> GhostReconstruction:
        walls, stencils = self._walls(placement, points), self._by_distance(kind, points, furthest)
        physics = self._context.physics
        return GhostReconstruction(placement.scene, physics, walls, stencils, NearGas(stencils))


class LeastSquaresMethod(Method):
    """Second order: least-squares weights, and the gradients of a curved, moving wall.

    Near shocks, corners and gaps it falls back on compact inverse-distance weights.
    """

    has_multi_valued_ghosts = conserves = True

    def _weighting(self) -> Any:
        return _COMPACT

    def at_wall(
        self,
        placement: Placement,
        kind: np.ndarray,
        points: Rows,
        furthest: float = np.inf,
        planar: bool = False,
    ) -> GhostReconstruction:
        context, scene, walls = self._context, placement.scene, self._walls(placement, points)
        if planar:
            shapes = flat_shapes(len(points))
        else:
            points, shapes = find_shapes(scene, points, context.threads)
        fitted = ByFit(context.block, kind, points, shapes, context.threads)
        compact = self._by_distance(kind, points, furthest)
        return CurvedWallReconstruction(scene, context.physics, walls, compact, fitted, shapes)


_METHODS: dict[type, Any] = {ThreeStep: ThreeStepMethod, LeastSquares: LeastSquaresMethod}


def method_of(context: Context) -> Method:
    return _METHODS[type(context.case.numerics.reconstruction)](context)
