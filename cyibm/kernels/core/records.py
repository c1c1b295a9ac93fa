"""The NumPy layouts of the C structs that Python and the kernels pass to each other.

To Python a vector is three numbers along an axis, and to a kernel it is a struct. `for_kernels` and
`for_numpy` view an array of one dimension either way. A kernel's memoryview then checks it
against its struct.
"""

import functools

import numpy as np

VECTOR = (float, (3,))
_ALONG_AN_AXIS, _STRUCT = np.dtype(VECTOR), np.dtype([(name, float) for name in "xyz"])

# `Primitive` in state.pxd.
PRIMITIVE = np.dtype([("velocity", *VECTOR), ("pressure", float), ("temperature", float)])

# `Reading` in wall/surface_values.pyx.
SURFACE_READING = np.dtype([*PRIMITIVE.descr, ("traction", *VECTOR), ("heat_flux", float)])

# `WallCondition` in wall/three_step.pxd.
WALL_CONDITION = np.dtype(
    [("alpha", float), ("beta", float), ("value", float), ("no_slip", float), ("velocity", *VECTOR)]
)

# `Path` in bodies/newton_euler.pyx: what the history keeps of a body's motion. The position is
# that of its shape's origin, and the velocity that of its centroid.
PATH = np.dtype([(name, *VECTOR) for name in ("position", "velocity", "angle_deg", "spin")])

# `Loads` in loads.pxd: what the gas does to a body.
# Torques are about its origin, and the heat goes into the gas.
LOADS = np.dtype(
    [
        ("pressure_force", *VECTOR),
        ("viscous_force", *VECTOR),
        ("pressure_torque", *VECTOR),
        ("viscous_torque", *VECTOR),
        ("heat_rate", float),
    ]
)


def for_kernels(records: np.ndarray) -> np.ndarray:
    return np.frombuffer(records, _swapped(records.dtype, _ALONG_AN_AXIS, _STRUCT))


def for_numpy(structs: np.ndarray) -> np.ndarray:
    return np.frombuffer(structs, _swapped(structs.dtype, _STRUCT, _ALONG_AN_AXIS))


@functools.cache
def _swapped(layout: np.dtype, old: np.dtype, new: np.dtype) -> np.dtype:
    fields = dict(layout.fields or ())
    return np.dtype(
        {
            "names": list(fields),
            "formats": [new if field[0] == old else field[0] for field in fields.values()],
            "offsets": [field[1] for field in fields.values()],
            "itemsize": layout.itemsize,
        }
    )


def force_of(loads: np.ndarray) -> np.ndarray:
    """The whole force of some `LOADS`."""
    return loads["pressure_force"] + loads["viscous_force"]


def as_floats(records: np.ndarray) -> np.ndarray:
    """View an array of records, all of whose fields are doubles, as [..., number]."""
    return records[..., None].view(float)


def as_records(numbers: np.ndarray, layout: np.dtype) -> np.ndarray:
    """The inverse of `as_floats`."""
    return np.ascontiguousarray(numbers, float).view(layout)[..., 0]


def records_of(layout: np.dtype, **fields: np.ndarray) -> np.ndarray:
    """A record for each row of the first field given. Fields left out are zero."""
    records = np.zeros(len(next(iter(fields.values()))), layout)
    for name, values in fields.items():
        records[name] = values
    return records
