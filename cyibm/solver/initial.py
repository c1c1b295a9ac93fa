"""The gas at the start of a run."""

import numpy as np

from cyibm.case.body import Region
from cyibm.case.case import Case
from cyibm.solver.evaluation import GasArrays, Position, require_physical, state_at

_ON_EDGE = 1e-9  # in cells: a node this near a region's edge is inside, whatever rounding says


def initial_gas(case: Case, solid: np.ndarray) -> tuple[GasArrays, float]:
    """The initial gas, physical even inside bodies, and the ambient pressure."""
    position = np.broadcast_arrays(*np.ix_(*case.grid.coordinates()))
    for coordinate in position:
        coordinate.flags.writeable = False

    tolerance = _ON_EDGE * min(case.grid.spacing)
    covers = [_covers(region, position, tolerance) for region in case.regions]
    gas = state_at(case.initial, position, "initial")
    shown = ~solid & ~np.any(covers, axis=0)
    require_physical(gas, shown, position, "initial")
    ambient = gas.pressure[shown].mean() if shown.any() else None
    for index, (region, cover) in enumerate(zip(case.regions, covers, strict=True)):
        label = f"regions[{index}].state"
        patch = state_at(region.state, position, label)
        require_physical(patch, cover & ~solid, position, label)
        gas = gas.replaced(cover, patch.parts)

    some_gas = np.unravel_index(solid.argmin(), solid.shape)
    gas = gas.replaced(solid, [part[some_gas] for part in gas.parts])
    if not callable(case.initial.pressure):
        return gas, case.initial.pressure
    return gas, float(gas.pressure[~solid].mean() if ambient is None else ambient)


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
