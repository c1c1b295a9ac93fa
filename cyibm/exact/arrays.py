"""What lets every exact solution take numbers or arrays: checks, a root finder, and results."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

Values = Any  # a float if every argument was a number, and otherwise an array


def at_least(name: str, value: ArrayLike, least: float) -> np.ndarray:
    """`value` as an array, or a `ValueError` that quotes its first bad element."""
    value = np.asarray(value, float)
    message = f"{name} must be finite and at least {least:g}, not {{}}"
    require((least <= value) & (value < np.inf), message, value)
    return value


def checked_gamma(gamma: ArrayLike) -> np.ndarray:
    gamma = np.asarray(gamma, float)
    require((gamma > 1) & (gamma < np.inf), "gamma must be above 1, not {}", gamma)
    return gamma


def require(good: ArrayLike, message: str, *values: ArrayLike) -> None:
    """Unless all is `good`, raise the message, formatted with the first bad element's values."""
    if not np.all(good):
        good, *values = np.broadcast_arrays(good, *values)  # type: ignore[assignment]
        raise ValueError(message.format(*(np.ravel(each)[np.argmin(good)] for each in values)))


def root(function: Callable[..., Any], low: Any, high: Any, *arguments: Any) -> np.ndarray:
    """Where `function(x, *arguments)` is zero between `low` and `high`, for each element.

    If rounding has moved a zero just past one end, that end is returned.
    """
    from scipy.optimize.elementwise import find_root

    with np.errstate(all="ignore"):
        found = find_root(function, (low, high), args=arguments)
        at_low, at_high = (np.abs(function(end, *arguments)) for end in (low, high))
    return np.where(found.status == -1, np.where(at_low <= at_high, low, high), found.x)


def supersonic_root(function: Callable[..., Any], *arguments: Any) -> np.ndarray:
    """The zero at a Mach number of 1 or more."""
    return np.exp(root(lambda log, *rest: function(np.exp(log), *rest), 0.0, 30.0, *arguments))


def subsonic_root(function: Callable[..., Any], *arguments: Any) -> np.ndarray:
    """The zero at a Mach number of 1 or less."""
    return np.exp(root(lambda log, *rest: function(np.exp(log), *rest), -150.0, 0.0, *arguments))


def mach_where(function: Callable[..., Any], supersonic: ArrayLike, *arguments: Any) -> Values:
    """The zero on the branch that `supersonic` chooses."""
    above = supersonic_root(function, *arguments) if np.any(supersonic) else 1.0
    below = 1.0 if np.all(supersonic) else subsonic_root(function, *arguments)
    return plain(np.where(supersonic, above, below))


def plain(values: ArrayLike) -> Values:
    """A Python number, or text, in place of an array of no dimensions."""
    return np.array(values) if np.ndim(values) else np.asarray(values).item()


def plain_all(*values: ArrayLike) -> list[Values]:
    """The same for several values, which get one shape."""
    return [plain(each) for each in np.broadcast_arrays(*values)]
