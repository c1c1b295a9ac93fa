"""Taking a checkpoint of a solver, and going on from one, with the same case or another.

This is the one way to change a case: loading, resuming and live edits all take it.
"""

import itertools
import math
from dataclasses import replace
from typing import Any

import numpy as np

from cyibm.case.case import Case
from cyibm.errors import CaseError
from cyibm.solver import changed_case
from cyibm.solver.bodies.coupling import Coupling
from cyibm.solver.changed_bodies import Lineage, carried_bodies, matched
from cyibm.solver.checkpoint import Checkpoint
from cyibm.solver.context import Context
from cyibm.solver.gas.fluid import Fluid
from cyibm.solver.gas.halo import Halo
from cyibm.solver.gas.heating import Heating
from cyibm.solver.grid.memory import release_freed, require_room
from cyibm.solver.grid.partition import Partition
from cyibm.solver.grid.team import Team
from cyibm.solver.measure.covered_probes import require_readable
from cyibm.solver.measure.recorder import Recorder
from cyibm.solver.present import gas_mass
from cyibm.solver.solver import Solver
from cyibm.solver.wall.immersed_boundary import first_boundary, placed_on_grid


def checkpoint_of(solver: Solver) -> Checkpoint:
    """Its state is a view of the cells that this process owns."""
    return Checkpoint(
        record=solver.record_with_sides(),
        bodies=solver.bodies.state,
        scales=solver.context.scales,
        counters=solver.counters,
        state=list(solver.fluid.own(solver.fluid.state)),
        memories=solver.halo.memories(),
    )


def change(solver: Solver, case: Case, lineages: list[Lineage]) -> None:
    """Make a running solver go on with another case. If that is refused, it is left as it was."""
    if solver.context.partition.ranks > 1:
        raise CaseError(
            "a run across MPI ranks cannot be edited; save it, and load it with the changed case"
        )
    changed = resume(case, checkpoint_of(solver), solver.context.team, None, lineages)
    vars(solver).update(vars(changed))  # the views of bodies and probes hold this very object


def resume(
    case: Case,
    saved: Checkpoint,
    team: Team,
    comm: Any = None,
    lineages: list[Lineage] | None = None,
) -> Solver:
    """The solver that `saved` was taken from. With the same case, it goes on with the same bits."""
    require_room(case, comm)
    record, old, time = saved.record, saved.record.case, float(saved.record.history.times[-1])
    changed_case.require_compatible(old, case)
    lineages = matched(old.bodies, case.bodies) if lineages is None else lineages
    case, mechanics, bodies, are_in_place = carried_bodies(saved, case, lineages, time)
    context = Context(case, Partition(case, comm), saved.scales, team)

    is_same_space = are_in_place and changed_case.has_same_cells(old, case)
    # Moving walls stay where the gas last met them, unless they have to be laid again.
    poses = record.surfaces.moving.poses if is_same_space else mechanics.poses(bodies)
    placement, kind = placed_on_grid(case, context.partition, poses, team.count)
    if is_same_space:
        fluid = Fluid(context, saved.state_on(context.partition))
    else:
        fluid = Fluid(context, changed_case.carried_gas(saved, context, kind))

    counters, sources = replace(saved.counters), np.array([each.source for each in lineages], int)
    unused = itertools.count(counters.bodies_seen)
    solver = Solver(
        context=context,
        fluid=fluid,
        boundary=first_boundary(context, placement, kind),
        halo=Halo(context, kind, counters.circulation, (old, saved.memories)),
        heating=Heating(context, placement, fluid.state.dtype),
        bodies=Coupling(context, mechanics, bodies),
        recorder=Recorder(case, counters.initial_pressure, record.history),
        counters=counters,
        serials=tuple(record.serials[n] if n >= 0 else next(unused) for n in sources),
        time=time,
        steps=record.steps,
    )
    counters.bodies_seen = next(unused)
    counters.wall_lag *= is_same_space
    solver.fill(fluid.state, time)
    solver.measure()
    probes = changed_case.probe_sources(old, case)
    require_readable(solver.boundary, probes < 0)
    solver.recorder.rearrange_probes(probes)
    if not is_same_space or changed_case.alters_the_flow(old, case):
        solver.recorder.rearrange_bodies(sources, solver.bodies.paths)
        _start_afresh(solver)
    else:
        solver.recorder.surfaces = record.surfaces  # whose heat flux is the latest step's
    release_freed()
    return solver


def _start_afresh(solver: Solver) -> None:
    """Drop what was concluded of the old case."""
    counters = solver.counters
    counters.first_step = solver.fluid.stable_step(solver.boundary.kind)
    counters.first_mass = gas_mass(solver)
    solver.bodies.require_heavy_enough(solver.recorder.surfaces.moving, counters.first_step)
    sought = max(counters.settled_at, counters.given_up_at) >= 0 or counters.residual < math.inf
    counters.was_steady = int(counters.was_steady or sought)
    counters.settled_at = counters.given_up_at = -1
    counters.residual, counters.changed_at = math.inf, solver.time
