"""`run_to_steady` as users see it: its limits, and its result."""

import contextlib
import itertools
import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np

from cyibm.case.case import Case
from cyibm.errors import CaseError
from cyibm.kernels.core.records import force_of
from cyibm.solver.present import gas_mass
from cyibm.solver.solver import Solver
from cyibm.solver.steady.search import Search, Taken

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_JITTER = 0.009  # a smaller swing may be the scheme's own, as its shock sensor flickers


@dataclass(frozen=True)
class SteadyHistory:
    """The way to the steady state, with a row for each step.

    Attributes:
        cells: Those of the grid that it was taken on, [step, axis].
        implicit: False where it was an explicit step.
        residual: The mean relative change that a step at a CFL number of 1 would make in a cell.
        force: On all the bodies together [N; in 2D per metre of depth], [step, axis].
        heat_rate: From all the bodies into the gas [W; in 2D per metre of depth].
    """

    cells: np.ndarray
    implicit: np.ndarray
    residual: np.ndarray
    force: np.ndarray
    heat_rate: np.ndarray


@dataclass(frozen=True)
class SteadyResult:
    """What came of `run_to_steady`. It is true if the flow has settled.

    Attributes:
        converged: Whether the flow has settled.
        unsteady: Whether it was given up because the flow keeps swinging.
        change: How much the loads, or without bodies the gas, changed over the last third of the
            steps, or have still to drift, as a fraction.
        steps: How many were taken, on all the grids.
        cell_steps: Cells times steps, summed over all the grids.
        message: All that in words.
        history: The `SteadyHistory`.
    """

    converged: bool
    unsteady: bool
    change: float
    steps: int
    cell_steps: int
    message: str
    history: SteadyHistory = field(compare=False)

    def plot(self) -> "Figure":
        """A matplotlib figure of the residual and the loads, step by step."""
        from cyibm.plotting.convergence import plot_convergence

        return plot_convergence(**vars(self.history))

    def __bool__(self) -> bool:
        return self.converged

    def __repr__(self) -> str:
        return f"<{self.message}>"


def seek_steady_state(
    solver: Solver,
    new_search: Callable[[], Search],
    max_steps: int | None,
    after_step: Callable[[Taken], bool],
) -> SteadyResult:
    """`after_step` stops it by returning True. If that edits the case, a new search begins."""
    rows: list[Taken] = []
    is_stopped = False
    while True:
        search = new_search()
        with contextlib.closing(search.steps()) as steps:
            for taken in itertools.islice(steps, max_steps and max_steps - len(rows)):
                rows.append(taken)
                if (is_stopped := after_step(taken)) or search.is_outdated:
                    break
        if not solver.case._is_closed:
            solver.counters.first_mass = gas_mass(solver)
        if is_stopped or not search.is_outdated:
            return _result(solver.case, search, rows)


def require_similar(case: Case, other: Case) -> None:
    if (case.grid.ndim, case.grid.axisymmetric) != (other.grid.ndim, other.grid.axisymmetric):
        raise CaseError("start must have a grid of the same kind: 2D, axisymmetric or 3D")


def step_in_words(taken: Taken) -> str:
    words = f"{' x '.join(map(str, taken.cells))} cells, residual {taken.residual:.1e}"
    if not len(taken.loads):
        return words
    force = force_of(taken.loads).sum(axis=0)[: len(taken.cells)]
    return f"{words}, force ({', '.join(f'{part:.4g}' for part in force)})"


def _result(case: Case, search: Search, rows: list[Taken]) -> SteadyResult:
    settling, steps = None if search.is_outdated else search.settling, len(rows)
    converged = settling is not None and search.converged
    change = math.inf if settling is None else settling.change
    moved = f"{'the loads' if case.bodies else 'the gas'} changed by {change:.2%} in the last third"
    what, swing = "", 0.0
    if settling is not None and search.is_unsteady:
        what = "the loads keep swinging" if settling.is_swinging else "the gas keeps changing"
        swing = change if settling.is_swinging else settling.gas_change
    if converged:
        words = f"steady after {steps} steps: {moved}"
    elif swing > _JITTER:
        words = (
            f"unsteady: {what}, by {swing:.1%}. This flow has no steady state, and these values "
            "mean nothing; use run() on a new Simulation, and average its history"
        )
    elif swing:
        words = f"steady only to {swing:.2%}: {what} by that much; give a larger tolerance"
    else:
        moved = f": {moved}" if math.isfinite(change) else ""
        words = f"not yet steady after {steps} steps{moved}; call run_to_steady again to go on"
    history = _history(case.grid.ndim, rows)
    work = int(history.cells.prod(axis=1).sum())
    return SteadyResult(converged, swing > _JITTER, change, steps, work, words, history)


def _history(ndim: int, rows: list[Taken]) -> SteadyHistory:
    forces = [force_of(row.loads).sum(axis=0)[:ndim] for row in rows]
    return SteadyHistory(
        cells=np.array([row.cells for row in rows], int).reshape(-1, ndim),
        implicit=np.array([row.is_implicit for row in rows], bool),
        residual=np.array([row.residual for row in rows], float),
        force=np.reshape(forces, (-1, ndim)),
        heat_rate=np.array([row.loads["heat_rate"].sum() for row in rows], float),
    )
