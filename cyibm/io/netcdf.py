"""Writing NetCDF-4, which is HDF5 with a dimension scale on each axis of a variable.

h5py is called directly because h5netcdf takes 5 ms a variable, and a snapshot has ninety.
"""

import contextlib
import io
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from cyibm.io.atomic import replacing

_BARE = "This is a netCDF dimension but not a netCDF variable."  # the format's own words


class Group:
    """A file's root, or a group in it. It sees the dimensions of the groups that hold it."""

    def __init__(self, group: Any, dimensions: Mapping[str, Any] | None = None) -> None:
        self._group, self._dimensions = group, dict(dimensions or {})

    def subgroup(self, name: str) -> "Group":
        return Group(self._group.create_group(name, track_order=True), self._dimensions)

    def describe(self, **attributes: Any) -> None:
        self._group.attrs.update(attributes)

    def coordinate(self, name: str, values: Any, **attributes: Any) -> None:
        """A dimension, with a value for each of its places."""
        scale = self._dimensions[name] = self._group.create_dataset(name, data=values)
        scale.make_scale(name)
        scale.attrs.update(attributes)

    def variable(self, name: str, axes: Sequence[str], dtype: Any, **attributes: Any) -> Any:
        """An h5py dataset along these dimensions, to be filled."""
        scales = [self._dimensions[axis] for axis in axes]
        shape, fill = [len(each) for each in scales], attributes.get("_FillValue")
        dataset = self._group.create_dataset(name, shape, dtype, fillvalue=fill)
        dataset.attrs.update(attributes)
        for axis, scale in zip(dataset.dims, scales, strict=True):
            axis.attach_scale(scale)
        return dataset

    def array(self, name: str, values: np.ndarray, **attributes: Any) -> None:
        """A variable whose dimensions are known by their lengths alone."""
        axes = [f"of_{length}" for length in values.shape]
        for axis, length in zip(axes, values.shape, strict=True):
            if axis not in self._dimensions:
                self._dimensions[axis] = self._group.create_dataset(axis, (length,), ">f4")
                self._dimensions[axis].make_scale(f"{_BARE}{length:10}")
        dataset = self.variable(name, axes, values.dtype, **attributes)
        if values.size:
            dataset[...] = values


class _PatientFile(io.FileIO):
    """Keeps the error of a failed write for later, because HDF5 may crash if it sees one."""

    fault: OSError | None = None

    def write(self, data: Any) -> int:
        rest = memoryview(data).cast("B")
        size = len(rest)
        try:
            while len(rest) and self.fault is None:
                rest = rest[super().write(rest) :]
        except OSError as error:
            self.fault = error
        return size

    def truncate(self, size: int | None = None) -> int:
        try:
            return super().truncate(size)
        except OSError as error:
            self.fault = self.fault or error
            return 0


@contextlib.contextmanager
def new_netcdf(path: Path) -> Iterator[Group]:
    import h5py

    with replacing(path) as draft, _PatientFile(draft, "w+") as stream:
        try:
            with h5py.File(stream, "w", track_order=True) as file:
                yield Group(file)
        finally:
            if stream.fault:
                raise stream.fault
