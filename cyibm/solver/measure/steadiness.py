"""Telling when a flow has stopped changing."""

import math

import numpy as np

from cyibm.case.inputs import driving_inputs, sources_of
from cyibm.case.values import Table, value_at
from cyibm.kernels.core.block import GAS
from cyibm.solver.gas.zones import face_centres
from cyibm.solver.solver import Solver

_STEPS = 50
_LOOKS = 200  # at what a function will do in the rest of a run


def measured_step(solver: Solver, until: float, tolerance: float) -> float | None:
    """Take a step. Every fiftieth returns the `residual`: infinity if a change is still to come.

    It depends on no earlier step, so a resumed run stops where an unbroken one does.
    """
    start = solver.time
    solver.step(until)
    if solver.steps % _STEPS:
        return None
    found = residual(solver)
    return (
        math.inf if found < tolerance and _is_change_due(solver, start, until, tolerance) else found
    )


def residual(solver: Solver) -> float:
    """The largest mean change of a conserved variable, relative to its size, that the last step's
    rate would give in the time that sound takes to cross the domain. Infinite if there is none.
    """
    if solver.last_step is None:
        return math.inf
    own, (step, kind) = solver.fluid.own, solver.last_step
    gas = (own(kind) == GAS) & (own(solver.boundary.kind) == GAS)
    before, after = (
        own(each)[:, gas].astype(float) for each in (solver.fluid.former, solver.fluid.state)
    )
    volumes = solver.context.partition.own(solver.context.block.volumes())[gas]
    sums = [*np.abs(after - before) @ volumes, *after[[0, -1]] @ volumes]
    *changes, mass, energy = solver.context.partition.summed(np.array(sums))
    sizes = [mass, *[math.sqrt(mass * energy)] * (len(changes) - 2), energy]

    case, speed = solver.case, solver.context.scales.speed
    sound = speed * math.sqrt(case.gas.gamma * (case.gas.gamma - 1) * energy / mass)
    crossing = np.ptp(case.grid.ranges, axis=1)[solver.context.domain.axes].max() / sound
    return float(np.max(np.divide(changes, sizes))) * crossing / step


def _is_change_due(solver: Solver, start: float, until: float, tolerance: float) -> bool:
    """Whether a side, a source or a motion has yet to reach its last value."""
    case, end = solver.case, max(until, solver.case.end_time)
    for given in driving_inputs(case):
        for value in sources_of(given.value):
            if isinstance(value, Table):
                if value._last_change > start:
                    return True
            elif given._replace(value=value).varies(case.grid.ndim):
                faces = face_centres(case, given.side) if given.side else []
                now, *later = (_numbers(value, faces, t) for t in np.linspace(start, end, _LOOKS))
                if (abs(np.array(later) - now) > tolerance * np.nanmax(abs(now))).any():
                    return True
    return False


def _numbers(function: object, faces: list[np.ndarray], time: float) -> np.ndarray:
    with np.errstate(all="ignore"):
        value = value_at(function, faces, time) if faces else function(time)  # type: ignore[operator]
    parts = value if isinstance(value, tuple | list) else [value]
    return np.concatenate(
        [np.ravel(each) for each in np.broadcast_arrays(*parts, *faces[:1])[: len(parts)]]
    )
