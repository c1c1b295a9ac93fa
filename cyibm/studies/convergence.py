"""How much a result still depends on the grid: the grid convergence index (Roache, 1994)."""

import math
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated, Any

import numpy as np
from annotated_types import Ge, Le

from cyibm.case.case import Case
from cyibm.checks import Expect, Flag, Function, checked
from cyibm.errors import CaseError, ResolutionWarning
from cyibm.findings.finding import Finding
from cyibm.simulation import Simulation

if TYPE_CHECKING:
    from pandas import DataFrame

_Ratio = Annotated[float, Ge(1.1), Le(4), Expect("a number from 1.1 to 4")]
_FORMAL_ORDER, _LEAST_ORDER = 2, 0.3
_SAFETY, _DOUBT = 1.25, 3  # Roache's factors, for an order that is as expected and one that is not


@dataclass(frozen=True, repr=False)
class GridStudy:
    """What came of `grid_study`.

    Attributes:
        value: The best estimate: extrapolated to infinitely fine cells, if the values allow it.
        error: The half-width of its error bar; None if the values are not converging.
        order: The observed order of accuracy; None unless the values move one way.
        table: A pandas table of the cells, the spacing and the value on each grid.
        findings: Those of `check` on the finest grid. The bar does not cover these errors.
        message: All that in words.
    """

    value: float
    error: float | None
    order: float | None
    table: "DataFrame"
    findings: list[Finding]
    message: str

    def __repr__(self) -> str:
        rows = self.table.to_string(index=False, float_format="{:.6g}".format)
        return "\n".join([rows, self.message, *map(str, self.findings)])


def grid_study(
    case: Case,
    measure: Callable[[Simulation], float],
    ratio: float = 2,
    *,
    to_steady: bool = False,
    threads: int | None = None,
    progress: bool | None = None,
) -> GridStudy:
    """Run a case on its grid and on two coarser ones, and give a result with its error bar.

    Args:
        case: The `Case`.
        measure: A function from a finished `Simulation` to one number.
        ratio: Of each grid's spacing to the next finer one's. Default 2.
        to_steady: Use `run_to_steady`, and not `run`. Default False.
        threads, progress: As for `Simulation` and its `run`, with the same defaults.

    Example:
        >>> tube = ib.gallery.shock_tube()
        >>> study = ib.grid_study(tube, lambda sim: (sim.field("density") ** 2).mean())
        >>> abs(study.value - 0.42289) < study.error < 0.001  # the exact solution gives 0.42289
        True
    """
    import pandas

    case = checked(case, Annotated[Case, Expect("a Case")], "case")
    measure = checked(measure, Annotated[Function, Expect("a function of a simulation")], "measure")
    ratio, rows, unsettled = checked(ratio, _Ratio, "ratio"), [], 0.0
    grids = [case.grid.refined(ratio**-level) for level in (2, 1, 0)]
    if len(set(grids)) < 3:
        raise CaseError("the case's grid is too coarse to have two coarser ones; refine it")
    for grid in grids:
        with warnings.catch_warnings():
            if grid != case.grid:
                warnings.simplefilter("ignore", ResolutionWarning)
            sim = Simulation(case.replace(grid=grid), threads)
        if checked(to_steady, Flag, "to_steady"):
            unsettled = sim.run_to_steady(progress=progress).change
        else:
            sim.run(progress=progress)
        sizes = [size for size, count in zip(grid.spacing, grid.cells, strict=True) if count > 1]
        spacing = math.prod(sizes) ** (1 / len(sizes))
        rows.append({"cells": grid.cells, "spacing": spacing, "value": _number(measure(sim))})
    table, found = pandas.DataFrame(rows), sim.check()
    spacings, values = table["spacing"].values, table["value"].values
    value, error, order, message = extrapolated(spacings, values, unsettled * abs(values[-1]))
    if error is not None and any(each.kind == "unresolved_layer" for each in found):
        error, message = None, "not converging yet: the grids miss the same thin layer; refine them"
    return GridStudy(value, error, order, table, found, message)


def extrapolated(
    spacings: Any, values: Any, iterative_error: float = 0
) -> tuple[float, float | None, float | None, str]:
    """The value, its error, the order and a verdict, from three grids with the coarsest first.

    `iterative_error` is what the finest value may still lack of its steady state.
    """
    from scipy.optimize import brentq

    (first, second), finest = np.diff(values).tolist(), float(values[-1])
    if max(abs(first), abs(second)) <= 1e-12 * abs(finest):
        return finest, 1e-12 * abs(finest), None, f"{finest:.6g}, the same on all three grids"

    def shrinkage(order: float) -> float:
        """Of the second change over the first, if the error went as h^order."""
        steps = np.diff((spacings / spacings[-1]) ** order)
        return float(steps[1] / steps[0])

    if abs(second) >= abs(first) * shrinkage(_LEAST_ORDER):
        words = (
            f"not converging: it changed by {first:.3g} and then by {second:.3g}; refine the grid"
        )
        return finest, None, None, words
    if first * second <= 0:
        error = max(_DOUBT * abs(second), abs(first) * shrinkage(1)) + iterative_error
        words = f"{finest:.6g} +- {error:.2g}; the values swing as they converge"
        return finest, error, None, words
    order = brentq(lambda p: shrinkage(p) - max(second / first, shrinkage(20)), _LEAST_ORDER, 21)
    # An order above the scheme's own is luck, so the last change is taken to be no less than due.
    used = min(order, _FORMAL_ORDER)
    rest = first * shrinkage(used) / ((spacings[1] / spacings[2]) ** used - 1)
    error = float(
        abs(rest) * (_SAFETY if order < 1.1 * _FORMAL_ORDER else _DOUBT) + iterative_error
    )
    value = finest + second / ((spacings[1] / spacings[2]) ** used - 1)
    return float(value), error, order, f"{value:.6g} +- {error:.2g}, at order {order:.2f}"


def _number(value: Any) -> float:
    if np.size(value) != 1 or np.asarray(value).dtype.kind not in "fiu" or not np.isfinite(value):
        raise CaseError(
            f"measure must give one finite number, such as sim.bodies[0].drag_coefficient, not a "
            f"{type(value).__name__}"
        )
    return float(np.ravel(value)[0])
