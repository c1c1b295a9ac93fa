"""A run as one NetCDF file in the CF conventions' order: time, then z, y and x."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from cyibm.analysis.flow_snapshot import FlowSnapshot
from cyibm.io.netcdf import new_netcdf
from cyibm.io.snapshot_file import field_attributes, provenance

# No real gas has a smaller R (uranium hexafluoride's is 23.6), or is colder than liquid helium.
_LEAST_GAS_CONSTANT, _LEAST_TEMPERATURE = 20, 4


def write_series(
    snapshots: Sequence[FlowSnapshot], times: Sequence[float], path: Path, fields: Sequence[str]
) -> None:
    case = snapshots[0].case
    axes = "xyz"[: case.grid.ndim]
    names = dict.fromkeys([*fields, *(f"velocity_{axis}" for axis in axes)])
    is_si = _is_si(snapshots[0])

    def unit(si: str) -> np.bytes_:  # ParaView reads only attributes of fixed length
        return np.bytes_((si if is_si and si else "1").encode())

    with new_netcdf(path) as file:
        file.describe(**provenance(case), Conventions="CF-1.8")
        # With an "axis" of X or Y, ParaView takes a coordinate for a longitude or a latitude.
        for axis, centres in zip(axes, case.grid.coordinates(), strict=True):
            file.coordinate(axis, centres, units=unit("m"))
        file.coordinate("time", times, units=unit("s"), axis=np.bytes_("T"))
        variables = {}
        for name in names:
            attributes = field_attributes(name)
            attributes["units"] = unit(attributes["units"])
            variables[name] = file.variable(name, ("time", *axes[::-1]), float, **attributes)
        for index, snapshot in enumerate(snapshots):
            for name, variable in variables.items():
                variable[index] = snapshot.field(name).T


def _is_si(snapshot: FlowSnapshot) -> bool:
    """A case does not state its units, but in scaled ones its gas could not exist."""
    is_warm = np.nanmedian(snapshot.field("temperature")) > _LEAST_TEMPERATURE
    return bool(is_warm) and snapshot.case.gas.gas_constant > _LEAST_GAS_CONSTANT
