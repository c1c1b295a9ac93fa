"""Each gallery case that has a lasting answer keeps it when it is run ten times as long."""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np

import cyibm as ib
from validation.bench import Bench, table

LONGER = 10


def _mean_drag(sim: ib.Simulation, since: float) -> float:
    history = sim.bodies[0].history
    late = history.time >= since
    return np.trapezoid(history.drag_coefficient[late], history.time[late]) / np.ptp(
        history.time[late]
    )


def _lift(sim: ib.Simulation, since: float) -> float:
    return sim.bodies[0].lift_coefficient


def _inflow(sim: ib.Simulation, since: float) -> float:
    return -sim.sides["left"].mass_flow


def _exit_mach(sim: ib.Simulation, since: float) -> float:
    return np.nanmean(sim.field("mach")[-3])


def _friction(sim: ib.Simulation, since: float) -> float:
    return sim.sides["bottom"].force[0]


def _shock_cells(sim: ib.Simulation, since: float) -> float:
    """The greatest Mach number on the jet's middle line."""
    mach = sim.field("mach")
    return mach[:, 0 if sim.case.grid.axisymmetric else mach.shape[1] // 2].max()


class Answer(NamedTuple):
    """Means are over the last third of the case's own time, and as long at the end of the run."""

    name: str
    measure: Callable[[ib.Simulation, float], float]
    quick: float  # the share of the case's cells along each axis
    full: float
    within: float = 0.02


# The others show a passing event: a shock goes by, a body flies off, or a rotor spins up.
ANSWERS = {
    "wedge": Answer("drag", _mean_drag, 0.25, 0.5),
    "bow_shock": Answer("drag", _mean_drag, 0.35, 1),
    "forward_step": Answer("drag", _mean_drag, 0.25, 0.5),
    "airfoil": Answer("lift", _lift, 0.15, 0.25),
    "sphere": Answer("drag", _mean_drag, 0.25, 0.5),
    "projectile": Answer("drag", _mean_drag, 0.125, 0.25),
    "cone": Answer("drag", _mean_drag, 1 / 3, 0.5),
    "nozzle": Answer("exit Mach number", _exit_mach, 0.25, 0.5),
    "nozzle_shock": Answer("exit Mach number", _exit_mach, 0.4, 0.75),
    "round_nozzle": Answer("exit Mach number", _exit_mach, 0.4, 0.75),
    "heated_duct": Answer("exit Mach number", _exit_mach, 0.5, 1),
    "jet": Answer("greatest Mach number", _shock_cells, 0.25, 0.5),
    "round_jet": Answer("greatest Mach number", _shock_cells, 0.25, 0.5),
    "flat_plate": Answer("friction", _friction, 0.4, 0.5),
    "shock_on_layer": Answer("friction", _friction, 0.2, 0.3),
    "viscous_cylinder": Answer("drag", _mean_drag, 0.25, 0.5),
    "heated_cylinder": Answer("drag", _mean_drag, 0.25, 0.5),
    "heaving_airfoil": Answer("drag", _mean_drag, 0.25, 0.5),
    "sprung_cylinder": Answer("drag", _mean_drag, 0.5, 0.5),
}


def early_and_late(name: str, share: float) -> list[float]:
    case: Any = getattr(ib.gallery, name)()
    sim, found = ib.Simulation(case.replace(grid=case.grid.refined(share)), 1), []
    for end in case.end_time * np.array([1, LONGER]):
        sim.run(end)
        found.append(float(ANSWERS[name].measure(sim, end - case.end_time / 3)))
    return found


def report(bench: Bench) -> Iterator[str]:
    def rows() -> Iterator[list[str]]:
        for name, answer in ANSWERS.items():
            early, late = bench.kept(early_and_late, name, bench.size(answer.quick, answer.full))
            bench.expect_near(f"{name}'s {answer.name}, much later", late, early, answer.within)
            yield [name, answer.name, f"{early:.4g}", f"{late:.4g}", f"{late / early - 1:+.1%}"]

    yield from table(["Case", "Answer", "At its end", f"{LONGER} times later", "Change"], rows())
