"""What the exact solutions share: a root finder and an argument check."""

import math
from collections.abc import Callable


def root(function: Callable[[float], float], low: float, high: float | None = None) -> float:
    """The zero between `low` and `high`, or above a positive `low` if `high` is None."""
    from scipy.optimize import brentq

    if high is None:
        high = 2 * low
        while function(low) * function(high) > 0:
            low, high = high, 2 * high
    return float(brentq(function, low, high, xtol=1e-300, rtol=1e-14, maxiter=2000))


def require(gamma: float, name: str, value: float, least: float) -> None:
    if not 1 < gamma < math.inf:
        raise ValueError(f"gamma must be above 1, not {gamma}")
    if not least <= value < math.inf:
        raise ValueError(f"{name} must be finite and at least {least:g}, not {value}")
