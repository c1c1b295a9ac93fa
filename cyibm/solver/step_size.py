"""How long a time step may be."""

from typing import TYPE_CHECKING

from cyibm.solver import failures

if TYPE_CHECKING:
    from cyibm.solver.solver import Solver

_RAMP_STEPS = 4
_COLLAPSE = 1e-9  # a step this much shorter than the first means that the run has stalled


def longest_step(solver: "Solver") -> float:
    """The CFL number times the gas's stability limit; less for light bodies, springs or heat."""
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
    step = min((solver.steps + 1) / _RAMP_STEPS, 1) * solver.case.numerics.cfl * stable
    step = min(step, solver.bodies.mechanics.springs.longest_step)
    return solver.heating.longest_step(solver.fluid.state, solver.time, step)
