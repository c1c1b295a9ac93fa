"""The wetted surface of the bodies: what the gas does there, and the loads that result."""

from typing import Generic, NamedTuple, TypeVar

import numpy as np

from cyibm.case.numerics import LeastSquares
from cyibm.kernels.bodies.surface_loads import add_loads
from cyibm.kernels.core.records import SURFACE_READING
from cyibm.kernels.geometry.wetted_fraction import Wetted, wet_elements
from cyibm.kernels.wall.surface_values import SurfaceGauge
from cyibm.solver.bodies.placement import Placement, Poses
from cyibm.solver.bodies.quadrature import Quadrature
from cyibm.solver.context import Context
from cyibm.solver.wall.balance import Balance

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

    The wall that `ThreeStep`'s flow feels lies a fraction of a cell off the true one. So its fits
    are not forced through the wall's values, which would spoil their gradients on any grid.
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
        self._context, self._placement, scene = context, placement, placement.scene
        self.wetted = own = wet_elements(scene, quadrature, bodies, context.threads)
        self._owned = context.partition.owns_points(own.points)
        if context.partition.ranks > 1:
            own = Wetted(*(part[self._owned] for part in own))
        walls = context.walls.constant or context.walls.at(own.body, own.points, own.normals)
        self._gauge = SurfaceGauge(
            scene,
            context.block,
            kind,
            own,
            walls,
            context.physics,
            context.scales,
            isinstance(context.case.numerics.reconstruction, LeastSquares),
            context.threads,
        )
        self._latest: WallValues | None = None

    def measured(
        self, state: np.ndarray, ambient: float, loads: np.ndarray, balance: Balance | None
    ) -> WallValues:
        """The values on the elements. Adds to the `LOADS` of each body."""
        context, wetted, poses = self._context, self.wetted, self._placement.poses
        if len(wetted.body):
            stairs, heat = (balance.wall.stairs, balance.heat_given()) if balance else (None, None)
            gas = self._gauge.values(state, stairs, heat, context.threads)
            gas = context.partition.assembled(self._owned, gas)
        elif self._latest is None:
            gas = np.empty(0, SURFACE_READING)
        else:
            return self._latest._replace(poses=poses)
        self._latest = WallValues(
            poses,
            *(wetted.body, wetted.points, wetted.arms, wetted.normals, wetted.areas),
            **{name: gas[name] for name in SURFACE_READING.names or ()},
        )
        add_loads(loads, self._latest, ambient, context.block.axisymmetric)
        return self._latest
