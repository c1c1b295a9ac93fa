"""What becomes of the gas and the probes when the case changes. Some changes are refused."""

from dataclasses import replace

import numpy as np

from cyibm.case.case import Case
from cyibm.case.differences import differences
from cyibm.case.grid import Grid
from cyibm.errors import CaseError
from cyibm.kernels.core.block import GAS
from cyibm.solver.checkpoint import Checkpoint
from cyibm.solver.context import Context
from cyibm.solver.gas.evaluation import GasArrays, Position
from cyibm.solver.gas.initial import initial_gas
from cyibm.solver.grid.partition import Partition
from cyibm.solver.wall.immersed_boundary import placed_on_grid

# What only says how long to run, or how to name and report the results.
_UNFELT = ("end_time", "probes", "name", "reference_area", "reference_length", "moment_centre")


def require_compatible(old: Case, new: Case) -> None:
    def essentials(case: Case) -> dict[str, object]:
        return {
            "number of dimensions": case.grid.ndim,
            "grid.axisymmetric": case.grid.axisymmetric,
            "gas.gamma": case.gas.gamma,
            "gas.gas_constant": case.gas.gas_constant,
        }

    for name, value in essentials(new).items():
        if value != essentials(old)[name]:
            raise CaseError(f"the case differs from the saved run in its {name}; keep them alike")
    # A new stream may also be the new initial state, which the sides will then blow in.
    is_stream = any(
        getattr(side, "state", 0) == new.initial for side in new.boundaries._all().values()
    )
    past = differences(old.regions, new.regions, "regions")
    past += [] if is_stream else differences(old.initial, new.initial, "initial")
    if past:
        raise CaseError(
            f"the case differs from the saved run in its {past[0]}, which acts only at time zero; "
            "keep them alike, or start a new Simulation"
        )


def has_same_cells(old: Case, new: Case) -> bool:
    """Joining two sides brings a body that crosses one in at the other."""
    axes = range(old.grid.ndim)
    return old.grid == new.grid and all(old._is_periodic(n) == new._is_periodic(n) for n in axes)


def alters_the_flow(old: Case, new: Case) -> bool:
    paths = differences(old, new)
    return any(not (path.startswith(_UNFELT) or path.endswith(_UNFELT)) for path in paths)


def carried_gas(saved: Checkpoint, context: Context, kind: np.ndarray) -> GasArrays | np.ndarray:
    """The saved gas, for a `Fluid`. Where there was a body it is the nearest gas.

    On another grid it is interpolated, and past the old domain it is the initial state.
    """
    old, mesh = saved.record.case, context.partition.mesh()
    whole = Partition(old)
    _, old_kind = placed_on_grid(old, whole, saved.record.surfaces.moving.poses, context.threads)
    solid, state = whole.block.interior(old_kind) != GAS, [np.asarray(part) for part in saved.state]
    if old.grid == context.case.grid:
        nearest = _nearest_gas(solid)
        return replace(saved, state=[part[nearest] for part in state]).state_on(context.partition)
    gas = regridded(saved.scales.gas_of(state, old.gas.gamma), solid, old.grid, mesh)
    position, (low, high) = np.stack(mesh, axis=-1), np.transpose(old.grid.ranges)
    is_new = ((position < low) | (position > high)).any(axis=-1)
    if any(context.partition.allgather(is_new.any())):
        solid = context.block.interior(kind) != GAS
        gas = gas.replaced(is_new, initial_gas(context.case, context.partition, solid)[0].parts)
    return gas


def regridded(gas: GasArrays, solid: np.ndarray, grid: Grid, mesh: Position) -> GasArrays:
    """The gas of one grid at other points, by linear interpolation; in solids, the nearest gas."""
    from scipy.ndimage import map_coordinates

    nearest, indices = _nearest_gas(solid), grid._indices(np.stack(mesh, axis=-1))
    return GasArrays.of(
        [map_coordinates(part[nearest], indices, order=1, mode="nearest") for part in gas.parts]
    )


def _nearest_gas(solid: np.ndarray) -> tuple[np.ndarray, ...]:
    from scipy.ndimage import distance_transform_edt

    return tuple(distance_transform_edt(solid, return_distances=False, return_indices=True))


def probe_sources(old: Case, new: Case) -> np.ndarray:
    """For each point of the new probes, the old point at the same place, or -1."""

    def points(case: Case) -> list[tuple[float, ...]]:
        return [tuple(point) for probe in case.probes for point in probe._points]

    columns = {point: index for index, point in enumerate(points(old))}
    return np.array([columns.get(point, -1) for point in points(new)], int)
