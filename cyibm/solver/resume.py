"""Taking a checkpoint of a solver, and building a solver from one."""

from dataclasses import replace
from typing import Any

from cyibm.case.case import Case
from cyibm.solver.bodies.coupling import Coupling
from cyibm.solver.bodies.rigid import Mechanics
from cyibm.solver.checkpoint import Checkpoint
from cyibm.solver.context import Context
from cyibm.solver.gas.fluid import Fluid
from cyibm.solver.gas.sides import Halo
from cyibm.solver.grid.memory import release_freed, require_room
from cyibm.solver.grid.partition import Partition
from cyibm.solver.measure.recorder import Recorder
from cyibm.solver.solver import Solver
from cyibm.solver.wall.immersed_boundary import ImmersedBoundary, placed_on_grid


def checkpoint_of(solver: Solver) -> Checkpoint:
    """Its state is a view of the cells that this process owns."""
    return Checkpoint(
        record=solver.record(),
        bodies=solver.bodies.state,
        scales=solver.context.scales,
        counters=solver.counters,
        state=list(solver.fluid.own(solver.fluid.state)),
    )


def resume(case: Case, saved: Checkpoint, threads: int, comm: Any = None) -> Solver:
    """The solver that `saved` was taken from. It goes on with the same bits."""
    require_room(case, comm)
    saved.require_fit(case)
    record, context = saved.record, Context(case, Partition(case, comm), saved.scales, threads)
    poses = record.surfaces.moving.poses  # where the gas last met the bodies
    placement, kind = placed_on_grid(case, context.partition, poses, threads)
    solver = Solver(
        context=context,
        fluid=Fluid(context, saved.state_on(context.partition)),
        boundary=ImmersedBoundary(context, placement, kind),
        halo=Halo(context, kind),
        bodies=Coupling(context, Mechanics(case), saved.bodies),
        recorder=Recorder(saved.counters.ambient, record.history),
        counters=replace(saved.counters),
        serials=record.serials,
        time=float(record.history.times[-1]),
        steps=record.steps,
    )
    solver.fill(solver.fluid.state)
    solver.recorder.measure(solver.boundary, solver.fluid.state)
    release_freed()
    return solver
