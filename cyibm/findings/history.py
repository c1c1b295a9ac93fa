"""What the course of a run shows: loads that still change, lost gas, and busy limiters."""

import math
from collections.abc import Iterator

import numpy as np

from cyibm.findings.finding import Finding
from cyibm.findings.survey import Stream, Survey
from cyibm.solver.measure.steadiness import residual
from cyibm.solver.present import gas_mass

_MOST_DRIFT, _MOST_SWING = 0.01, 0.1  # of a load, over the last third of the run
_AT_REST = 3e-3  # the residual of a flow that has no loads to judge it by
_MOST_LEAK = 0.005
_MOST_FIRST_ORDER = 1e-3  # of all cells and steps


def unsteady_loads(survey: Survey) -> Iterator[Finding]:
    solver, case, stream = survey.solver, survey.case, survey.stream
    if solver.is_steady:
        return
    if solver.counters.given_up_at == solver.steps:
        yield Finding(
            "not_steady",
            "run_to_steady ended before the flow had settled, and the flow on its way is not a "
            "true one",
            "call it again; if it says that the flow is unsteady, run() a new Simulation and take "
            "body.statistics()",
        )
        return
    is_fixed = not any(body.motion for body in case.bodies)
    is_meant_steady = solver.counters.was_steady or not case.regions
    if stream is not None and is_fixed and is_meant_steady and any(survey.solids()):
        yield from _changing_loads(survey, stream)
    elif solver.counters.was_steady and min(solver.counters.residual, residual(solver)) > _AT_REST:
        yield Finding(
            "not_steady",
            f"the case was changed at time {solver.counters.changed_at:.3g}, and the flow has not "
            "settled since; its values are not the steady ones of the new case",
            "use run_to_steady(), or run(steady=1e-3), again",
        )


def _changing_loads(survey: Survey, stream: Stream) -> Iterator[Finding]:
    """Only what came after the last change of the case counts."""
    now, since = survey.solver.time, survey.solver.counters.changed_at
    is_changed = bool(since or survey.solver.counters.was_steady)
    for label, body in survey.solids():
        time, force = body.history.time, body.history.force
        late = force[(time >= now - (now - max(since, time[0])) / 3) & np.isfinite(force[:, 0])]
        if (len(late) < 4 and not is_changed) or not len(body.surface.areas):
            continue
        least = 0.05 * stream.density * stream.speed**2 * body.reference.area
        size = max(float(np.linalg.norm(late.mean(axis=0))), least)
        first, second = (half.mean(axis=0) for half in np.array_split(late.repeat(2, axis=0), 2))
        drift, swing = np.linalg.norm(second - first) / size, np.ptp(late, axis=0).max() / size
        passage = np.ptp(survey.box(body).clip(*survey.domain), axis=0).max() / stream.speed
        passes = (now - since) / passage
        if drift > _MOST_DRIFT or swing > _MOST_SWING or passes < 1:
            yield Finding(
                "not_steady",
                f"the stream has passed {label} {passes:.2g} times"
                + " since the case was changed" * is_changed
                + f", and its force has varied by {swing:.1%} in the last third of that; its "
                "present value is not the steady one",
                f"use run_to_steady(), or run until {since + max(3 * passes, 6) * passage:.3g}; "
                "if it keeps swinging, take body.statistics()",
            )
            return


def leaks(survey: Survey) -> Iterator[Finding]:
    solver = survey.solver
    if survey.case._is_closed:
        drift = gas_mass(solver) / solver.counters.first_mass - 1
        if abs(drift) > _MOST_LEAK:
            conserves = solver.boundary.balance is not None
            yield Finding(
                "leak",
                f"the closed domain's gas has changed by {drift:+.1%}, through the bodies' walls, "
                "and its pressure with it",
                f"use grid.refined({abs(drift) / _MOST_LEAK * 2:.2g})"
                if conserves
                else "use Numerics(reconstruction=LeastSquares()), which conserves",
            )


def busy_limiters(survey: Survey) -> Iterator[Finding]:
    counters, steps = survey.solver.counters, survey.solver.steps
    work, finer = (
        steps * math.prod(survey.grid.cells),
        "and see if grid.refined(2) changes the result",
    )
    if counters.rarefied_cells > _MOST_FIRST_ORDER * work:
        yield Finding(
            "limited",
            f"in {counters.rarefied_cells / steps:.0f} cells a step, the gas was too thin to be a "
            "continuum and its viscosity was lowered, so temperatures there are unsure",
            "raise the density, or lower the viscosity",
        )
    elif counters.limited_cells > _MOST_FIRST_ORDER * work:
        yield Finding(
            "limited",
            f"{counters.limited_cells / steps:.1f} cells a step came near a vacuum and took "
            "first-order fluxes, so temperatures there are unsure",
            f"halve Numerics.cfl, {finer}",
        )
    elif (lost := counters.overdrawn_cells + counters.crushed_cells) > steps:
        yield Finding(
            "limited",
            f"in {lost / steps:.1f} cells a step, gas was crushed between bodies or drained at a "
            "wall, and was not conserved",
            f"keep the bodies apart, {finer}",
        )
