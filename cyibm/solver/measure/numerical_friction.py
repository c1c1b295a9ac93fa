"""The part of a no-slip body's force that the fits at its surface do not show.

Where a boundary layer is coarsely resolved, the fluxes' upwinding acts as more friction. The gas
feels that, and so a fixed body is given just the momentum that the gas loses to it.
"""

import numpy as np

from cyibm.geometry.frames import cross
from cyibm.solver.wall.immersed_boundary import ImmersedBoundary


def with_numerical_friction(
    loads: np.ndarray, boundary: ImmersedBoundary, state: np.ndarray
) -> np.ndarray:
    """The surface's `LOADS` just after a step, with the rest of the force added as viscous.

    That is known only along the axes in which gas encloses a body. It acts at the centroid.
    """
    context, balance = boundary.context, boundary.balance
    if balance is None or not context.sticky.any():
        return loads
    rest = balance.forces(state) - loads["pressure_force"] - loads["viscous_force"]
    rest *= balance.enclosed & context.sticky[:, None]
    loads = loads.copy()
    loads["viscous_force"] += rest
    if not context.block.axisymmetric:
        arms = np.vecdot(boundary.placement.poses.rotation, context.centroids[:, None])
        loads["viscous_torque"] += cross(arms, rest)
    return loads
