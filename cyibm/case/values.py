"""Values that may be constants, or functions of position, of time, or of both."""

import inspect
from collections.abc import Sequence
from functools import cached_property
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

_MOST_MISS = 0.01  # of a table's change within a step


@description
class Table(Checked):
    """A function of time that a case file can hold: straight lines between some values.

    Before the first time and after the last, it holds the value at that end. A pulse
    arrives whole, however much shorter than a time step it is.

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
        values = self._at(time).tolist()
        return values[0] if isinstance(self.values[0], float) else tuple(values)

    @cached_property
    def _arrays(self) -> tuple[np.ndarray, np.ndarray]:
        """The times, and the values as [component, time]."""
        return np.array(self.times), np.reshape(self.values, (len(self.times), -1)).T.copy()

    @cached_property
    def _last_change(self) -> float:
        times, values = self._arrays
        return times[1:][np.diff(values).any(axis=0)].max(initial=-np.inf)

    def _at(self, times: Any) -> np.ndarray:
        return np.array([np.interp(times, self._arrays[0], part) for part in self._arrays[1]])

    def _corners(self, start: float, end: float) -> np.ndarray:
        times = self._arrays[0]
        return times[times.searchsorted(start, "right") : times.searchsorted(end)]

    def _mean(self, start: float, end: float) -> float:
        """Of a table of numbers, between two times."""
        if not len(corners := self._corners(start, end)):
            return self((start + end) / 2)
        times = np.r_[start, corners, end]
        return float(np.trapezoid(self._at(times)[0], times) / (end - start))

    def _step_end(self, start: float, end: float) -> float:
        """`end`, or a corner before it if a step would miss what the table does.

        A step reads the table at its ends and its middle, and so sees the parabola through those.
        """
        while len(corners := self._corners(start, end)):
            times = np.r_[start, corners, end]
            times = np.r_[times, (times[1:] + times[:-1]) / 2]
            first, middle, last = self._at([start, (start + end) / 2, end]).T[..., None]
            s, values = (times - start) / (end - start), self._at(times) - first
            seen = 4 * s * (1 - s) * (middle - first) + s * (2 * s - 1) * (last - first)
            if (abs(values - seen).max(axis=1) <= _MOST_MISS * np.ptp(values, axis=1)).all():
                break
            end = float(corners[len(corners) // 2])
        return end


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
