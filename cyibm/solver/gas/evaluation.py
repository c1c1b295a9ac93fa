"""Calling users' functions of position and time, and checking what comes back."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from cyibm.case.state import State
from cyibm.case.values import value_at
from cyibm.errors import CaseError

Position = Sequence[np.ndarray]  # a coordinate array per axis, all of one shape
_MOST_MACH = 1e8  # beyond it, the total energy has no digit left for the pressure


class GasArrays(NamedTuple):
    density: np.ndarray
    velocity: tuple[np.ndarray, ...]
    pressure: np.ndarray

    @property
    def parts(self) -> tuple[np.ndarray, ...]:
        return self.density, *self.velocity, self.pressure

    @classmethod
    def of(cls, parts: Sequence[np.ndarray]) -> "GasArrays":
        return cls(parts[0], tuple(parts[1:-1]), parts[-1])

    def is_physical(self) -> np.ndarray:
        sound = (self.density > 0) & (self.pressure > 0)
        for part in self.parts:
            sound &= np.isfinite(part)
        return sound

    def replaced(self, where: np.ndarray, others: Sequence[Any]) -> "GasArrays":
        """With the parts `others` where `where` is true."""
        pairs = zip(others, self.parts, strict=True)
        return self.of([np.where(where, *pair) for pair in pairs]) if where.any() else self


def scalar_at(field: Any, position: Position, label: str, time: float = 0.0) -> np.ndarray:
    return _shaped(_called(field, position, label, time), position, label)


def positive_at(field: Any, position: Position, label: str, time: float = 0.0) -> np.ndarray:
    values = scalar_at(field, position, label, time)
    require(values, (values > 0) & np.isfinite(values), position, label, "positive")
    return values


def vector_at(
    field: Any, position: Position, label: str, time: float = 0.0
) -> tuple[np.ndarray, ...]:
    values = _called(field, position, label, time)
    if not hasattr(values, "__len__") or len(values) != len(position):
        raise CaseError(f"{label} must return a tuple of {len(position)} components")
    return tuple(_shaped(value, position, label) for value in values)


def state_at(state: State, position: Position, label: str, time: float = 0.0) -> GasArrays:
    return GasArrays(
        scalar_at(state.density, position, f"{label}.density", time),
        vector_at(state.velocity, position, f"{label}.velocity", time),
        scalar_at(state.pressure, position, f"{label}.pressure", time),
    )


def of_time(
    function: Any, time: float, label: str, shapes: Sequence[tuple[int, ...]]
) -> np.ndarray:
    """The value of a function of time alone, which must have one of these shapes."""
    try:
        value = np.asarray(function(time), dtype=float)
        if value.shape in shapes and np.isfinite(value).all():
            return value
        fault = f"returned {value.tolist()}"
    except Exception as error:
        fault = f"failed ({type(error).__name__}: {error})"
    raise CaseError(
        f"{label} {fault} at time {time:g}; it must be a function of time that returns "
        f"{(shapes[-1] or (1,))[0]} finite number(s)"
    )


def require_physical(gas: GasArrays, matters: np.ndarray, position: Position, label: str) -> None:
    for name, values in [("density", gas.density), ("pressure", gas.pressure)]:
        require(values, (values > 0) | ~matters, position, f"{label}.{name}", "positive")
    names = ["density", *["velocity"] * len(position), "pressure"]
    for name, values in zip(names, gas.parts, strict=True):
        require(values, np.isfinite(values) | ~matters, position, f"{label}.{name}", "finite")
    with np.errstate(all="ignore"):
        fastest = _MOST_MACH * np.sqrt(gas.pressure / gas.density)
    for values in gas.velocity:
        is_slow = (np.abs(values) < fastest) | ~matters
        require(values, is_slow, position, f"{label}.velocity", "under mach 1e8")


def require(values: np.ndarray, good: np.ndarray, position: Position, label: str, be: str) -> None:
    if not good.all():
        index = np.unravel_index(good.argmin(), good.shape)
        place = ", ".join(f"{coordinate[index]:.6g}" for coordinate in position)
        raise CaseError(f"{label} is {values[index]:.6g} at ({place}); it must be {be} there")


def _called(field: Any, position: Position, label: str, time: float) -> Any:
    try:
        with np.errstate(all="ignore"):  # a formula need not hold inside bodies
            return value_at(field, position, time)
    except Exception as error:
        arguments = ", ".join("xyz"[: len(position)])
        raise CaseError(
            f"{label} failed ({type(error).__name__}: {error}); it must be a function "
            f"f({arguments}) that works on NumPy arrays, or on a side f(t) or f({arguments}, t)"
        ) from error


def _shaped(values: Any, position: Position, label: str) -> np.ndarray:
    try:
        if values is not None and not np.iscomplexobj(values):
            return np.broadcast_to(np.asarray(values, dtype=float), position[0].shape)
    except (TypeError, ValueError):
        pass
    raise CaseError(f"{label} must return a real number, or an array shaped like its arguments")
