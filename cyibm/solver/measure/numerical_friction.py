"""The part of a no-slip body's drag that the fits at its surface do not show.

Where a boundary layer is coarsely resolved, the fluxes' upwinding acts as more friction. The gas
feels that, and so a fixed body's drag is just the momentum that the gas loses to it.
"""

import numpy as np

from cyibm.geometry.frames import cross
from cyibm.kernels.core.records import force_of
from cyibm.solver.wall.immersed_boundary import ImmersedBoundary

_MEMORY = 5  # steps. It is a running mean, since it chatters where the shock sensor flickers


def with_numerical_friction(
    loads: np.ndarray,
    before: np.ndarray,
    boundary: ImmersedBoundary,
    state: np.ndarray,
    stream: np.ndarray,
) -> np.ndarray:
    """The surface's `LOADS` just after a step, with the rest of the drag added as viscous.

    `before` is that rest a step ago. Drag is along the velocity `stream`, and is known if gas
    encloses the body in that direction. The rest acts at the centroid.
    """
    context, balance = boundary.context, boundary.balance
    if balance is None or not stream @ stream > 0:
        return loads
    rest = before + (balance.forces(state) - force_of(loads) - before) / _MEMORY
    is_known = context.sticky & balance.wall.enclosed[:, stream != 0].all(axis=1)
    rest = np.outer(is_known * (rest @ stream), stream / (stream @ stream))
    loads = loads.copy()
    loads["viscous_force"] += rest
    if not context.block.axisymmetric:
        arms = np.vecdot(boundary.placement.poses.rotation, context.centroids[:, None])
        loads["viscous_torque"] += cross(arms, rest)
    return loads
