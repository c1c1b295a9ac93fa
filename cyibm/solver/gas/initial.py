"""The gas at the start of a run."""

import numpy as np

from cyibm.case.body import Region
from cyibm.case.case import Case
from cyibm.solver.gas.evaluation import GasArrays, Position, require_physical, state_at
from cyibm.solver.grid.partition import Partition

_ON_EDGE = 1e-9  # in cells: a node this near a region's edge is inside, whatever rounding says


def initial_gas(case: Case, partition: Partition, solid: np.ndarray) -> tuple[GasArrays, float]:
    """The initial gas, physical even inside bodies, and the ambient pressure."""
    position = np.broadcast_arrays(*np.ix_(*partition.coordinates()))
    for coordinate in position:
        coordinate.flags.writeable = False

    tolerance = _ON_EDGE * min(case.grid.spacing)
    covers = [_covers(region, position, tolerance) for region in case.regions]
    gas = state_at(case.initial, position, "initial")
    shown = ~solid & ~np.any(covers, axis=0)
    require_physical(gas, shown, position, "initial")
    ambient = _mean(partition, gas.pressure, shown) if callable(case.initial.pressure) else None
    for index, (region, cover) in enumerate(zip(case.regions, covers, strict=True)):
        label = f"regions[{index}].state"
        laid = state_at(region.state, position, label)
        require_physical(laid, cover & ~solid, position, label)
        gas = gas.replaced(cover, laid.parts)

    # Solid nodes copy the domain's first gas node, which is the same for any number of ranks.
    first = np.unravel_index(partition.own(solid).argmin(), partition.own(solid).shape)
    place = [partition.own(values)[first] for values in (solid, *position, *gas.parts)]
    gas = gas.replaced(solid, min(partition.allgather(place))[-len(gas.parts) :])
    if not callable(case.initial.pressure):
        return gas, case.initial.pressure
    return gas, ambient or _mean(partition, gas.pressure, ~solid)


def _mean(partition: Partition, values: np.ndarray, where: np.ndarray) -> float:
    """0 if there is nothing to take the mean of."""
    chosen = partition.own(values)[partition.own(where)]
    total, count = np.sum(partition.allgather((chosen.sum(), chosen.size)), axis=0)
    return float(total / max(count, 1))


def _covers(region: Region, position: Position, tolerance: float) -> np.ndarray:
    inside = np.ones(position[0].shape, bool)
    for span, coordinate in zip((region.x, region.y, region.z), position, strict=False):
        if span is not None:
            inside &= (coordinate >= span[0] - tolerance) & (coordinate <= span[1] + tolerance)
    if region.shape is not None:
        ndim = len(position)
        rotation = region._frame[1][:ndim, :ndim]
        for index in range(len(inside)):  # a slice at a time, to spare memory
            points = np.stack([coordinate[index] for coordinate in position], axis=-1)
            local = (points - region.position) @ rotation
            inside[index] &= region.shape.nearest(local).distance <= tolerance
    return inside
