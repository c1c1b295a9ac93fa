"""The fields of a snapshot as NetCDF-4, which xarray and ParaView open as it is."""

from pathlib import Path

import numpy as np

from cyibm.analysis.fields import FIELDS
from cyibm.analysis.snapshot import Snapshot
from cyibm.io.atomic import replacing
from cyibm.version import __version__

FORMAT = 1
_PLAIN_UNITS = str.maketrans({"³": "^3"})


def write_fields(snapshot: Snapshot, path: Path) -> None:
    import h5netcdf

    grid = snapshot.case.grid
    axes = tuple("xyz"[: grid.ndim])
    names = ["density", *(f"velocity_{axis}" for axis in axes), "pressure", "temperature"]
    with replacing(path) as draft, h5netcdf.File(draft, "w") as file:
        file.attrs.update(
            format_version=FORMAT,
            source=f"cyibm {__version__}",
            time=snapshot.time,
            steps=snapshot.steps,
        )
        file.dimensions = dict(zip(axes, grid.cells, strict=True))
        for axis, centres in zip(axes, grid.coordinates(), strict=True):
            file.create_variable(axis, (axis,), data=centres).attrs["units"] = "m"
        for name in names:
            variable = file.create_variable(name, axes, data=snapshot.field(name), fillvalue=np.nan)
            variable.attrs["units"] = FIELDS[name].unit.translate(_PLAIN_UNITS)
            variable.attrs["long_name"] = FIELDS[name].label
