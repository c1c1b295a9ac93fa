"""The wetted surface of the bodies: what the gas does there, and the loads that result."""

from typing import Generic, NamedTuple, TypeVar

import numpy as np

from cyibm.case.numerics import LeastSquares
from cyibm.kernels.geometry.wetted_fraction import wet_elements
from cyibm.kernels.wall import sampling
from cyibm.kernels.wall.surface_loads import add_loads
from cyibm.solver.bodies.placement import Placement, Poses
from cyibm.solver.bodies.quadrature import Quadrature
from cyibm.solver.context import Context

Part = TypeVar("Part")


class ByMotion(NamedTuple, Generic[Part]):
    """One thing for all the fixed bodies, which can be kept, and one for all the moving ones."""

    fixed: Part
    moving: Part


class WallValues(NamedTuple):
    """A row per wetted element, ordered by body. Vectors have three components."""

    poses: Poses  # where the bodies were for these values
    body: np.ndarray
    points: np.ndarray
    arms: np.ndarray  # from the body's origin
    normals: np.ndarray
    areas: np.ndarray
    pressure: np.ndarray
    temperature: np.ndarray
    velocity: np.ndarray
    traction: np.ndarray  # the viscous force per area on the body
    heat_flux: np.ndarray  # from the wall into the gas


class WettedSurface:
    """The elements that touch gas, with the weights that carry the gas's values to them.

    Pressure is a linear fit to the nearest gas nodes; gradients need a wider, quadratic one.
    That is forced through a no-slip wall's velocity, or the shear would jump wherever the wall
    passes a row of nodes. But the wall that `ThreeStep`'s flow feels lies a fraction of a cell off
    the true one, and forcing would spoil its gradients on any grid.
    """

    def __init__(
        self,
        context: Context,
        placement: Placement,
        quadrature: Quadrature,
        kind: np.ndarray,
        bodies: np.ndarray,
    ) -> None:
        """`bodies` is a mask of those that this surface covers."""
        self._context, self._placement = context, placement
        block, threads = context.block, context.threads
        self.wetted = wetted = wet_elements(placement.scene, quadrature, bodies, threads)
        self._walls = context.walls.constant or context.walls.at(
            wetted.body, wetted.points, wetted.normals
        )
        self._owned, own = (
            context.partition.owns_points(wetted.points),
            (wetted.centres, wetted.normals),
        )
        if context.partition.ranks > 1:
            own = wetted.centres[self._owned], wetted.normals[self._owned]
        self._linear, self._quadratic = sampling.fit(block, kind, *own, False, threads), None
        self._pulls: np.ndarray | None = None
        if context.case.gas.viscosity:
            self._quadratic = sampling.fit(block, kind, *own, True, threads)
            if isinstance(context.case.numerics.reconstruction, LeastSquares):
                self._pulls = context.partition.assembled(self._owned, self._quadratic[-1])
        self._latest: WallValues | None = None

    def measured(self, state: np.ndarray, ambient: float, loads: np.ndarray) -> WallValues:
        """The values on the elements. Adds to the `LOADS` of each body."""
        context, wetted, poses = self._context, self.wetted, self._placement.poses
        if (
            not len(wetted.body) and self._latest is not None and self._latest.poses is poses
        ):  # no news
            return self._latest
        threads = context.threads
        linear, quadratic = self._sampled(state, self._linear, 0, threads), None
        if self._quadratic is not None:
            sutherland = context.physics["sutherland"]
            quadratic = self._sampled(state, self._quadratic, sutherland, threads)
        gas = context.gauge.values(
            self._placement.scene, wetted, self._walls, linear, quadratic, self._pulls, threads
        )
        self._latest = WallValues(
            poses, wetted.body, wetted.points, wetted.arms, wetted.normals, wetted.areas, *gas
        )
        add_loads(loads, self._latest, wetted.is_closed, ambient, context.block.axisymmetric)
        return self._latest

    def _sampled(
        self, state: np.ndarray, weights: tuple[np.ndarray, ...], sutherland: float, threads: int
    ) -> np.ndarray:
        block, gamma = self._context.block, self._context.case.gas.gamma
        fit = sampling.sample(block, state, gamma, weights, threads, sutherland)
        return self._context.partition.assembled(self._owned, fit)
