"""Reading the gas at the case's probes."""

import itertools

import numpy as np

from cyibm.geometry.frames import spatial
from cyibm.kernels.core.block import GAS
from cyibm.kernels.core.records import PRIMITIVE
from cyibm.kernels.wall.sampling import sample
from cyibm.kernels.wall.stencils import NearGas, Stencils
from cyibm.solver.bodies.placement import Placement
from cyibm.solver.context import Context

_CORNERS = np.array(list(itertools.product((0, 1), repeat=3)))


class Probes:
    """Multilinear interpolation between the gas nodes around each point of every probe."""

    def __init__(self, context: Context, placement: Placement, kind: np.ndarray) -> None:
        case, block, part = context.case, context.domain, context.block
        self._gamma, self._scales = case.gas.gamma, context.scales
        points = np.vstack([np.empty((0, 3)), *(spatial(probe._points) for probe in case.probes)])
        self._partition, self._owned = context.partition, context.partition.owns_points(points)
        points = points[self._owned]
        place = block.fractional_indices(points)
        corners = np.floor(place).astype(int)[:, None] + _CORNERS
        low, high = (block.positions(corners[:, n].astype(float)) for n in (0, -1))
        share = ((points - low) / (high - low))[:, None]
        weights = np.where(_CORNERS, share, 1 - share).prod(axis=2)
        corners, cells = corners - part.start, np.array(part.cells)
        corners = np.where(part.periodic, corners % cells, corners.clip(0, cells - 1))
        nodes = (corners + part.halo) @ part.stride

        in_gas = placement.scene.query(points, 1)[0] > -1e-9 * block.finest
        usable = (kind[nodes] == GAS) & in_gas[:, None]
        # A point on a wall may have all its weight on solid nodes; the gas nodes then share it.
        weights = (weights + 1e-14) * usable
        order = np.argsort(~usable, axis=1, kind="stable")
        weights /= np.maximum(weights.sum(axis=1, keepdims=True), 1e-300)
        self._counts = usable.sum(axis=1, dtype=np.intc)
        nodes, weights = (np.take_along_axis(each, order, axis=1) for each in (nodes, weights))
        self._near = NearGas(Stencils(part, self._counts, nodes, weights))

    def reads(self) -> np.ndarray:
        """Which points have gas to read."""
        return self._partition.assembled(self._owned, self._counts.astype(float)) > 0

    def measure(self, state: np.ndarray) -> np.ndarray:
        """A `PRIMITIVE` for each point, in the user's units; NaN inside bodies."""
        if not len(self._owned):
            return np.empty(0, PRIMITIVE)
        values = sample(self._near, state, self._gamma)
        return self._partition.assembled(self._owned, self._scales.unscaled(values))
