"""The gas at the start of a run."""

import numpy as np

from cyibm.case.case import Case
from cyibm.solver.gas.evaluation import GasArrays, require_physical, state_at
from cyibm.solver.gas.zones import in_zone
from cyibm.solver.grid.partition import Partition


def initial_gas(case: Case, partition: Partition, solid: np.ndarray) -> tuple[GasArrays, float]:
    """The initial gas, physical even inside bodies, and the ambient pressure."""
    position = partition.mesh()
    covers = [in_zone(region, case.grid, position) for region in case.regions]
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
