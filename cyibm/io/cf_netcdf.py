"""A run as one NetCDF file in the CF conventions' order: time, then z, y and x."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from cyibm.analysis.flow_snapshot import FlowSnapshot
from cyibm.io.netcdf import new_netcdf
from cyibm.io.snapshot_file import field_attributes, provenance


def write_series(
    snapshots: Sequence[FlowSnapshot], times: Sequence[float], path: Path, fields: Sequence[str]
) -> None:
    case = snapshots[0].case
    axes = "xyz"[: case.grid.ndim]
    names = dict.fromkeys([*fields, *(f"velocity_{axis}" for axis in axes)])
    with new_netcdf(path) as file:
        file.describe(**provenance(case), Conventions="CF-1.8")
        for axis, centres in zip(axes, case.grid.coordinates(), strict=True):
            file.coordinate(axis, centres, units=np.bytes_("m"), axis=np.bytes_(axis.upper()))
        # ParaView knows time by "since" in its units, and reads only attributes of fixed length.
        units = np.bytes_("seconds since 1970-01-01")
        file.coordinate("time", times, units=units, axis=np.bytes_("T"))
        variables = {
            name: file.variable(name, ("time", *axes[::-1]), float, **field_attributes(name))
            for name in names
        }
        for index, snapshot in enumerate(snapshots):
            for name, variable in variables.items():
                variable[index] = snapshot.field(name).T
