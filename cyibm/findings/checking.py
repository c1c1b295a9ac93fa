"""Running all the checks."""

import math
from collections.abc import Callable, Iterable, Iterator

from cyibm.findings import history, resolution, setup, sides
from cyibm.findings.blockage import blockage
from cyibm.findings.finding import Finding
from cyibm.findings.survey import Survey
from cyibm.findings.wall_entropy import wall_entropy
from cyibm.solver.solver import Solver

_BEFORE = (
    setup.misplaced_bodies,
    setup.empty_regions,
    setup.flat_axes,
    setup.inviscid_walls,
    sides.subsonic_ends,
)
_ANY_TIME = (setup.covered_probes, resolution.unresolved_shapes, blockage)
_OF_THE_GAS = (sides.disturbed_sides, sides.cut_wakes, resolution.unresolved_layers, wall_entropy)
_MOST_GATHERED = 8e6  # cells: under MPI, no rank may hold a larger grid whole
_AFTER = (
    history.unsteady_loads,
    history.leaks,
    history.busy_limiters,
)


def mistakes(solver: Solver) -> list[Finding]:
    """The findings that are certain before the first step."""
    survey = Survey(solver)
    return [finding for check in _BEFORE for finding in _guarded(check, survey)]


def findings(solver: Solver) -> list[Finding]:
    survey = Survey(solver)
    fits = solver.context.partition.ranks == 1 or math.prod(survey.grid.cells) < _MOST_GATHERED
    later = _OF_THE_GAS * fits + _AFTER
    checks = *_BEFORE, *_ANY_TIME, *(later if solver.steps else ())
    return [finding for check in checks for finding in _guarded(check, survey)]


def _guarded(check: Callable[[Survey], Iterable[Finding]], survey: Survey) -> Iterator[Finding]:
    """Advice is worth less than the run that it is about, so a fault in it must not end that."""
    try:
        yield from check(survey)
    except Exception as error:
        yield Finding(
            "check_failed",
            f"the check for {check.__name__.replace('_', ' ')} failed ({type(error).__name__}: "
            f"{error}), so that is not judged. The results are unharmed",
            "please report it, with the case",
        )
