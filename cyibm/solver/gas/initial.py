"""The gas at the start of a run."""

import numpy as np

from cyibm.case.case import Case
from cyibm.solver.gas.evaluation import GasArrays, require_physical, state_at
from cyibm.solver.gas.zones import Layers, cell_layers
from cyibm.solver.grid.partition import Partition


def initial_gas(case: Case, partition: Partition, solid: np.ndarray) -> tuple[GasArrays, float]:
    """The initial gas, physical even inside bodies, and its mean pressure outside the regions."""
    position, layers = partition.mesh(), cell_layers(case.regions, case.grid, partition)
    is_whole = ~solid
    for parts in layers.parts:
        is_whole.flat[parts.cells] = False
    gas = state_at(case.initial, position, "initial")
    shown = is_whole & (layers.main == 0)
    require_physical(gas, shown, position, "initial")
    for layer, region in enumerate(case.regions, 1):
        laid = state_at(region.state, position, _label(layer))
        require_physical(laid, is_whole & (layers.main == layer), position, _label(layer))
        gas = gas.replaced(layers.main == layer, laid.parts)
    gas = _with_shared_cells(case, gas, layers, solid)

    # Solid nodes copy the domain's first gas node, which is the same for any number of ranks.
    first = np.unravel_index(partition.own(solid).argmin(), partition.own(solid).shape)
    place = [partition.own(values)[first] for values in (solid, *position, *gas.parts)]
    gas = gas.replaced(solid, min(partition.allgather(place))[-len(gas.parts) :])
    if not callable(case.initial.pressure):
        return gas, case.initial.pressure
    return gas, _mean(partition, gas.pressure, shown) or _mean(partition, gas.pressure, ~solid)


def _with_shared_cells(case: Case, gas: GasArrays, layers: Layers, solid: np.ndarray) -> GasArrays:
    """A cell that states share holds the mass, momentum and energy of all their parts."""
    cells = np.unique(np.concatenate([parts.cells for parts in layers.parts]))
    cells = cells[~solid.flat[cells]]
    if not len(cells):
        return gas
    gamma, totals = case.gas.gamma, np.zeros((case.grid.ndim + 3, len(cells)))
    states = [case.initial, *(region.state for region in case.regions)]
    for layer, (state, parts) in enumerate(zip(states, layers.parts, strict=True)):
        own, shares, centres = (each[~solid.flat[parts.cells]] for each in parts)
        if len(own):
            laid = state_at(state, tuple(centres.T), _label(layer))
            # A formula need not hold right up to its region's edge.
            require_physical(laid, layers.main.flat[own] == layer, tuple(centres.T), _label(layer))
            holds = laid.is_physical()
            density, *velocity, pressure = np.array(laid.parts)[:, holds]
            energy = pressure / (gamma - 1) + density * np.square(velocity).sum(axis=0) / 2
            content = [np.ones_like(density), density, *(density * velocity), energy]
            totals[:, np.searchsorted(cells, own[holds])] += shares[holds] * np.array(content)
    density, *momentum, energy = totals[1:] / totals[0]
    pressure = (gamma - 1) * (energy - np.square(momentum).sum(axis=0) / (2 * density))
    gas = GasArrays.of([np.array(part) for part in gas.parts])
    for part, values in zip(gas.parts, [density, *(momentum / density), pressure], strict=True):
        part.flat[cells] = values
    return gas


def _label(layer: int) -> str:
    return f"regions[{layer - 1}].state" if layer else "initial"


def _mean(partition: Partition, values: np.ndarray, where: np.ndarray) -> float:
    """0 if there is nothing to take the mean of."""
    chosen = partition.own(values)[partition.own(where)]
    total, count = partition.summed(np.array([chosen.sum(), chosen.size]))
    return float(total / max(count, 1))
