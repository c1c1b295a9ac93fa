"""Values that may be constants, or functions of position, of time, or of both."""

import inspect
from collections.abc import Sequence
from typing import Annotated, Any

import numpy as np
from annotated_types import Gt, MinLen

from cyibm.checks import Checked, Components, Expect, Function, description
from cyibm.errors import CaseError

Field = Annotated[float | Function, Expect("a finite number or a function of position")]
PositiveField = Annotated[
    Annotated[float, Gt(0)] | Function, Expect("a positive number or a function of position")
]
VectorField = Annotated[
    Components | Function, Expect("2 or 3 finite numbers, or a function of position")
]


@description
class Table(Checked):
    """A function of time that a case file can hold: straight lines between some values.

    Before the first time and after the last, it holds the value at that end.

    Args:
        times: A rising list [s].
        values: A number, or a vector, for each time, in the unit of what the table stands for.

    Example:
        >>> falling = ib.Table(times=[0, 10], values=[9e4, 5e4])
        >>> outlet = ib.PressureOutlet(falling)
        >>> falling(2.5)
        80000.0
    """

    times: Annotated[tuple[float, ...], MinLen(1), Expect("a list of finite numbers")]
    values: Annotated[
        tuple[float, ...] | tuple[Components, ...], Expect("a list of numbers, or of vectors")
    ]

    def _check(self) -> None:
        if len(self.values) != len(self.times) or len(set(map(np.shape, self.values))) > 1:
            raise CaseError("Table.values needs one value for each of the times, all of one length")
        if (np.diff(self.times) <= 0).any():
            raise CaseError("Table.times must rise; for a jump, give two times close together")

    def __call__(self, time: float) -> Any:
        if isinstance(self.values[0], float):
            return float(np.interp(time, self.times, self.values))
        return tuple(float(np.interp(time, self.times, part)) for part in np.transpose(self.values))


def arguments_of(field: Any, ndim: int) -> tuple[bool, bool]:
    """Whether a value takes a position, and whether a time: f(x, y[, z]), f(t), f(x, y[, z], t)."""
    if not callable(field):
        return False, False
    try:
        parameters = inspect.signature(field).parameters.values()
    except (TypeError, ValueError):  # some built-in functions have none
        return True, False
    if any(each.kind is each.VAR_POSITIONAL for each in parameters):
        return True, False
    needed = [p.name for p in parameters if p.default is p.empty and p.kind < p.VAR_POSITIONAL]
    # f(x, y, z) on a 2D grid is a mistake, and not a function of time.
    return len(needed) != 1, len(needed) == 1 or (len(needed) == ndim + 1 and needed[-1] != "z")


def varies_in_time(fields: Sequence[Any], ndim: int) -> bool:
    return any(arguments_of(field, ndim)[1] for field in fields)


def value_at(field: Any, position: Sequence[np.ndarray], time: float = 0.0) -> Any:
    if not callable(field):
        return field
    takes_position, takes_time = arguments_of(field, len(position))
    return field(*(position if takes_position else ()), *[time] * takes_time)
