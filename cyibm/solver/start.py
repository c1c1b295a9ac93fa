"""Building a solver at time zero."""

from typing import Any

import numpy as np

from cyibm.case.case import Case
from cyibm.kernels.core.block import GAS
from cyibm.solver.bodies.coupling import Coupling
from cyibm.solver.bodies.rigid import Mechanics
from cyibm.solver.checkpoint import Counters
from cyibm.solver.context import Context
from cyibm.solver.gas.fluid import Fluid
from cyibm.solver.gas.halo import Halo
from cyibm.solver.gas.heating import Heating
from cyibm.solver.gas.initial import initial_gas
from cyibm.solver.gas.scales import Scales
from cyibm.solver.grid.memory import release_freed, require_room
from cyibm.solver.grid.partition import Partition
from cyibm.solver.grid.team import Team
from cyibm.solver.measure.covered_probes import require_readable
from cyibm.solver.measure.recorder import Recorder
from cyibm.solver.present import gas_mass
from cyibm.solver.solver import Solver
from cyibm.solver.wall.immersed_boundary import first_boundary, placed_on_grid


def start(case: Case, team: Team, comm: Any = None) -> Solver:
    """`comm` is an mpi4py communicator, if several ranks share the grid."""
    require_room(case, comm)
    partition, mechanics = Partition(case, comm), Mechanics(case)
    bodies = mechanics.at_start(0.0)
    placement, kind = placed_on_grid(case, partition, mechanics.poses(bodies), team.count)

    gas, pressure_at_start = initial_gas(case, partition, partition.block.interior(kind) != GAS)
    extremes = [(part.min(), part.max()) for part in (gas.density, gas.pressure)]
    density, pressure = np.swapaxes(partition.allgather(extremes), 0, 1)
    scales = Scales.suited_to(density, pressure, case.gas.gas_constant)
    context = Context(case, partition, scales, team)
    fluid = Fluid(context, gas)
    del gas  # large, and no longer needed

    solver = Solver(
        context=context,
        fluid=fluid,
        boundary=first_boundary(context, placement, kind),
        halo=Halo(context, kind),
        heating=Heating(context, placement, fluid.state.dtype),
        bodies=Coupling(context, mechanics, bodies),
        recorder=Recorder(case, pressure_at_start),
        counters=Counters(pressure_at_start, bodies_seen=len(case.bodies)),
        serials=tuple(range(len(case.bodies))),
    )
    solver.fill(fluid.state, solver.time)
    solver.counters.first_step = fluid.stable_step(kind)
    solver.counters.first_mass = gas_mass(solver)
    solver.measure()
    require_readable(solver.boundary)
    solver.recorder.append(solver.time, solver.bodies.paths, solver.recorder.latest_loads)
    solver.bodies.require_heavy_enough(solver.recorder.surfaces.moving, solver.counters.first_step)
    release_freed()
    return solver
