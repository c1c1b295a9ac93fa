"""`run_to_steady` at its defaults, on one thread, in processor time, with the set-up included."""

import math
import time
import tracemalloc
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

import cyibm as ib
from benchmarks import su2
from benchmarks.common import Result

AIRFOIL = ib.Naca("0012")
LIFTS = {(0.8, 1.25): 0.352, (0.5, 2): 0.2865}  # by Mach number and incidence; see the validation
SAME = 0.01  # of the force: an answer within this is the same
Maker = Callable[[], ib.Case]


def settled(make: Maker, rounds: int = 1, **options: Any) -> tuple[ib.Simulation, float]:
    times = []
    for _ in range(rounds):
        start, sim = time.process_time(), ib.Simulation(make(), threads=1)
        if not sim.run_to_steady(progress=False, **options):
            raise RuntimeError(f"{sim} did not converge")
        times.append(time.process_time() - start)
    return sim, min(times)


def sooner_than_su2(mach: float, incidence_deg: float) -> float:
    """Its time to our error in lift lies between those of two of its meshes."""
    sim, ours = settled(lambda: ib.wind_tunnel(AIRFOIL, mach, incidence_deg), 3)
    lift, errors, times = LIFTS[mach, incidence_deg], list[float](), list[float]()
    wanted = abs(sim.bodies[0].lift_coefficient - lift)
    for around in 64, 96, 128, 160, 224, 320:
        runs = [su2.lift_and_seconds(mach, incidence_deg, around) for _ in range(2)]
        errors.append(abs(runs[0][0] - lift))
        times.append(min(seconds for _, seconds in runs))
        if errors[-1] <= wanted:
            break
    return math.exp(np.interp(-math.log(wanted), -np.log(errors[-2:]), np.log(times[-2:]))) / ours


def force_in(sim: ib.Simulation) -> np.ndarray:
    """On the first body, or else along the bottom side."""
    if sim.case.bodies:
        return sim.bodies[0].force
    wall = sim.sides["bottom"].surface
    return wall.areas @ wall.shear


def sooner_than_run(make: Maker, most: float) -> float:
    """`run` must stay at the answer. It is stopped after `most` times as long."""
    quick, ours = settled(make, 2)
    answer, start, slow = force_in(quick), time.process_time(), ib.Simulation(make(), threads=1)
    astray = now = 0.0
    while now < most * ours:
        slow.step(max(slow.steps // 30, 5))
        now = time.process_time() - start
        if np.linalg.norm(force_in(slow) - answer) > SAME * np.linalg.norm(answer):
            astray = now
    return astray / ours


def bytes_per_cell(case: ib.Case) -> float:
    """The most that is held at once."""
    tracemalloc.start()
    ib.Simulation(case, threads=1).run_to_steady(tolerance=0.1, progress=False)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / math.prod(case.grid.cells)


def results() -> Iterator[Result]:
    def wing(incidence_deg: float = 2, resolution: float = 1) -> Maker:
        return lambda: ib.wind_tunnel(AIRFOIL, 0.5, incidence_deg, resolution=resolution)

    last, seconds = settled(wing(), 3)
    for flow in LIFTS:
        what = "NACA 0012 at Mach {} and {} deg: times sooner than SU2".format(*flow)
        if su2.is_installed():
            yield Result(what, sooner_than_su2(*flow), at_least=2)
        else:
            print(f"  {what}: skipped, for SU2_CFD is not on the PATH")

    warm, cold = (settled(wing(3), 3, start=start)[1] for start in (last, None))
    yield Result("a new incidence from the last, over one from nothing", warm / cold, at_most=0.5)
    finer = settled(wing(resolution=2), 2)[1]
    yield Result("four times the cells, over the time for one", finer / seconds, at_most=6)
    yield Result("bytes per cell in 2D", bytes_per_cell(wing(resolution=2)()), at_most=700)

    def cone() -> ib.Case:
        return ib.wind_tunnel(ib.Cone(1, 15), 2, 5)

    yield Result("bytes per cell in 3D", bytes_per_cell(cone()), at_most=1500)
    for name, make, target in [
        ("an airfoil at Mach 0.15", lambda: ib.wind_tunnel(AIRFOIL, 0.15, 4), 30),
        ("a laminar airfoil", lambda: ib.wind_tunnel(AIRFOIL, 0.5, reynolds=5000), 30),
        ("the flat plate", ib.gallery.flat_plate, 30),
        ("the nozzle with its shock", ib.gallery.nozzle_shock, 30),
        ("a sphere at Mach 3", lambda: ib.wind_tunnel(ib.Circle(0.5), 3, axisymmetric=True), 5),
        ("a 3D cone at incidence", cone, 5),
    ]:
        most = 1.25 * target
        what = f"{name}: times sooner than run, up to {most:.0f}"
        yield Result(what, sooner_than_run(make, most), at_least=target)
