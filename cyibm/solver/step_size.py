"""How long a time step may be."""

from typing import Protocol

from cyibm.case.case import Case
from cyibm.solver import failures
from cyibm.solver.bodies.coupling import Coupling
from cyibm.solver.checkpoint import Counters
from cyibm.solver.context import Context
from cyibm.solver.gas.fluid import Fluid, Surroundings
from cyibm.solver.measure.recorder import Recorder

_RAMP_STEPS = 4
_MOST_SLOWING = 30  # the steps still to take, over those of the whole run at its first pace
_FEW_STEPS = 30_000  # that are no stall, however short the run
_COLLAPSE = 1e-9  # a step this much shorter than the first means that the run has stalled


class Run(Surroundings, Protocol):
    """What the step's length depends on."""

    context: Context
    fluid: Fluid
    bodies: Coupling
    recorder: Recorder
    counters: Counters
    time: float

    @property
    def case(self) -> Case: ...


def next_step(solver: Run, stable: float, until: float) -> tuple[float, float]:
    """The step to try, and the time that it may not pass: `until`, or a corner of a table."""
    fluid, time = solver.fluid, solver.time
    step = min(stable, until - time)
    step = solver.heating.longest_step(fluid.state, solver.boundary.kind, time, step, fluid.paces)
    # A source may slow a run down, but not without end.
    end = solver.case.end_time if time < solver.case.end_time else 2 * time
    if solver.case.heat_sources and (end - time) / stable > max(
        _MOST_SLOWING * end / solver.counters.first_step, _FEW_STEPS
    ):
        solver.heating.require_no_runaway(fluid.state, time, step)
    for schedule in solver.context.schedules:
        if (end := schedule._step_end(time, time + step)) < time + step:
            step, until = end - time, end
    return step, until


def stable_step(solver: Run, taken: int) -> float:
    """The CFL number times the gas's stability limit; less for light bodies or springs.

    `taken` counts the steps so far.
    """
    stable = solver.fluid.stable_step(solver.boundary.kind)
    if not stable > _COLLAPSE * solver.counters.first_step:
        cell = solver.fluid.fastest_cell(solver.boundary.kind)
        raise failures.blow_up(solver.context, "the time step collapsed", cell, solver.time)
    if solver.context.has_free:
        rates = solver.bodies.damping_rates(solver.recorder.surfaces.moving)
        if (shortening := stable * max(rates.tolist())) > 1:
            if fault := failures.too_light(solver.case, stable * rates):
                raise failures.stopped(fault, solver.time)
            stable /= shortening
    # The first steps are shorter: a jump in the initial state breaks into faster waves.
    step = min((taken + 1) / _RAMP_STEPS, 1) * solver.case.numerics.cfl * stable
    return min(step, solver.bodies.mechanics.springs.longest_step)
