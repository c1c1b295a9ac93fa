"""Seeking the steady state: on ever finer grids, and by ever safer steps until it is found."""

import contextlib
import math
from collections.abc import Generator, Iterator
from time import perf_counter
from typing import NamedTuple

import numpy as np

from cyibm.case.case import Case
from cyibm.case.inputs import driving_inputs
from cyibm.errors import CaseError, SolverError
from cyibm.solver.grid.memory import release_freed, require_room
from cyibm.solver.solver import Solver
from cyibm.solver.start import start
from cyibm.solver.steady.chambers import (
    SealedChambers,
    forgets_its_way,
    is_insulated,
    sets_pressure,
)
from cyibm.solver.steady.grids import coarser_cases, take_over
from cyibm.solver.steady.implicit import STRIDES, Diverged, ImplicitSteps
from cyibm.solver.steady.march import ExplicitSteps, add_gust, may_shed
from cyibm.solver.steady.settling import Settling

TOLERANCE = 3e-3
_COARSE_TOLERANCE = 0.02  # about the difference between one grid and the next
_MOST_PASSES, _MOST_IMPLICIT_STEPS = 400, 1000
# Given long enough, a coarse grid may open a wake or unstart a duct, which a finer one would keep.
_MOST_COARSE_PASSES, _MOST_COARSE_STEPS = 7, 60  # the second is of implicit ones
_SHOWN_EVERY = 4  # steps' work on the case's own grid, while a coarser one is in use


class Taken(NamedTuple):
    """A step, on whichever grid is in use."""

    cells: tuple[int, ...]
    is_implicit: bool
    residual: float
    loads: np.ndarray


class Search:
    """`steps` yields after each, and may be closed at any. The solver then has the best flow yet.

    If it `is_watched`, the solver is also kept up to date on the way. `settling` is that of the
    latest steps on its own grid.
    """

    def __init__(
        self,
        solver: Solver,
        tolerance: float,
        similar: Solver | None,
        implicit: bool,
        is_watched: bool,
    ) -> None:
        require_unchanging(solver.case)
        self._solver, self._tolerance, self._is_watched = solver, tolerance, is_watched
        self._similar, self._is_new = similar, not solver.steps
        self._context = solver.context
        self._is_alone = solver.context.partition.ranks == 1
        self._has_local_steps = sets_pressure(solver.case)
        self._is_implicit = implicit and self._is_alone and forgets_its_way(solver.case)
        if self._is_implicit:
            require_room(solver.case, None, implicit=True)
        self._chambers = self._chambers_of(solver)
        self.settling: Settling | None = None
        self.converged = self.is_unsteady = False
        self._conclude(False)

    @property
    def is_outdated(self) -> bool:
        """Whether someone else has edited the case, or stepped the flow."""
        return self._solver.context is not self._context or self._solver.steps != self._steps

    def steps(self) -> Generator[Taken, None, None]:
        if self._is_new and (self._is_implicit or self._has_local_steps):
            yield from self._on_coarser_grids()
            release_freed()
        if self._is_implicit and self._chambers:
            yield from self._implicitly(ImplicitSteps(self._solver, self._chambers))
        if not self.converged:
            yield from self._explicitly()

    def _implicitly(self, steps: ImplicitSteps) -> Iterator[Taken]:
        solver = self._solver
        for steps.stride in STRIDES:
            self.settling = settling = Settling(solver, self._tolerance)
            with contextlib.suppress(Diverged):
                for count in range(_MOST_IMPLICIT_STEPS):
                    taken = self._take(solver, steps, settling)
                    self._conclude(settling.has_settled and not may_shed(solver))
                    yield taken
                    if settling.has_settled:
                        return
                    if count > steps.stride.patience and settling.is_stuck:
                        break
            if steps.stride.pull and may_shed(solver):
                return

    def _explicitly(self) -> Iterator[Taken]:
        solver = self._solver
        if self._has_local_steps:
            add_gust(solver, self._chambers)
        steps = ExplicitSteps(solver, self._chambers, self._has_local_steps)
        self.settling = settling = Settling(solver, self._tolerance)
        while not (self.converged or self.is_unsteady or settling.passes > _MOST_PASSES):
            taken = self._take(solver, steps, settling)
            self._conclude(settling.has_settled)
            self.is_unsteady = settling.is_unsteady
            yield taken

    def _conclude(self, converged: bool) -> None:
        counters, self._steps, self.converged = self._solver.counters, self._solver.steps, converged
        counters.settled_at = self._steps if converged else -1
        counters.given_up_at = -1 if converged else self._steps
        counters.residual = math.inf

    def _on_coarser_grids(self) -> Iterator[Taken]:
        """The flow of a similar case takes the place of all but the last."""
        solver, best = self._solver, self._similar
        try:
            for case in list(coarser_cases(solver.case))[-1 if best else 0 :]:
                former = best
                try:
                    best = start(case, solver.context.team, solver.context.partition.comm)
                    yield from self._on_coarse_grid(best, former)
                except (CaseError, SolverError, Diverged):  # it may miss a patch or a gap
                    best = former
        finally:
            if best is not None and not self.is_outdated:
                self._show(best)

    def _on_coarse_grid(self, coarse: Solver, former: Solver | None) -> Iterator[Taken]:
        chambers = self._chambers_of(coarse)
        if former is not None:
            take_over(coarse, former, chambers)
        steps: ImplicitSteps | ExplicitSteps
        if self._is_implicit and chambers:
            steps = ImplicitSteps(coarse, chambers)
        else:
            steps = ExplicitSteps(coarse, chambers, True)
        settling, count = Settling(coarse, max(self._tolerance, _COARSE_TOLERANCE)), 0
        fewer = math.prod(self._solver.case.grid.cells) / math.prod(coarse.case.grid.cells)
        while not settling.has_settled and settling.passes < _MOST_COARSE_PASSES:
            taken, count = self._take(coarse, steps, settling), count + 1
            if self._is_watched:
                if count % round(_SHOWN_EVERY * fewer) == 1:
                    self._show(coarse)
                self._solver.recorder.revise(taken.loads)
            yield taken
            if taken.is_implicit and count == _MOST_COARSE_STEPS:
                return

    def _show(self, other: Solver) -> None:
        """Give the case's own grid the flow of another, with its loads."""
        solver = self._solver
        take_over(solver, other, self._chambers)
        if other is not self._similar:
            solver.recorder.revise(other.recorder.last_row("loads"))

    def _take(
        self, solver: Solver, steps: ImplicitSteps | ExplicitSteps, settling: Settling
    ) -> Taken:
        started = perf_counter()
        solver.fluid.paces = steps.paces
        try:
            settling.note(step := steps.take())
        finally:
            solver.fluid.paces = None
        solver.context.team.note_step(perf_counter() - started)
        self._solver.steps += 1
        self._conclude(False)
        is_implicit, loads = isinstance(steps, ImplicitSteps), solver.recorder.last_row("loads")
        return Taken(solver.case.grid.cells, is_implicit, step.residual, loads.copy())

    def _chambers_of(self, solver: Solver) -> SealedChambers | None:
        return SealedChambers(solver) if self._is_alone else None


def require_unchanging(case: Case) -> None:
    changing = [f"{case._label(n)} moves" for n, each in enumerate(case.bodies) if each.motion]
    changing += [
        f"{each.label} varies in time"
        for each in driving_inputs(case)
        if each.varies(case.grid.ndim)
    ]
    if changing:
        raise CaseError(
            f"{changing[0]}, and run_to_steady does not keep time; use run(steady=1e-3), or hold "
            "it fixed"
        )
    powers = [each.power(0) if callable(each.power) else each.power for each in case.heat_sources]
    if case._is_closed and is_insulated(case) and math.fsum(powers):
        raise CaseError(
            "heat_sources act on gas that is closed in and insulated, so it has no steady state; "
            "give a wall a temperature, or use run()"
        )
