"""The cost of a step, per cell, against SharpClaw's."""

from collections.abc import Iterator

import cyibm as ib
from benchmarks import sharpclaw
from benchmarks.common import Result, best_times, wavy


def results() -> Iterator[Result]:
    case = wavy(600, 600)
    sim, threaded = ib.Simulation(case, threads=1), ib.Simulation(case, threads=2)
    single = ib.Simulation(case.replace(numerics=ib.Numerics(precision="single")), threads=1)
    velocity = sim.field("velocity_x"), sim.field("velocity_y")
    peer = sharpclaw.stepper(sim.field("density"), velocity, sim.field("pressure"))
    theirs, ours, on_two, in_single = best_times(peer, sim.step, threaded.step, single.step)
    yield Result("SharpClaw, 600 x 600: ns per cell and step", 1e9 * theirs / 600**2)
    yield Result("cyibm, one thread, double: ns per cell and step", 1e9 * ours / 600**2)
    yield Result("times faster than SharpClaw", theirs / ours, at_least=3.5)
    yield Result("two threads against one", ours / on_two)
    yield Result("single precision against double", ours / in_single)
