"""Viscous flow past a cylinder: drag at Re 40, and drag and shedding frequency at Re 100."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

import cyibm as ib

MACH, CELLS_PER_DIAMETER = 0.2, 16


def cylinder(reynolds: float, x: tuple[int, int], y: tuple[int, int], time: float) -> ib.Case:
    """`time` is in diameters over the stream's speed."""
    case = ib.gallery.viscous_cylinder(reynolds, MACH)
    cells = [CELLS_PER_DIAMETER * (high - low) for low, high in (x, y)]
    return case.replace(
        grid=ib.Grid(x, y, cells=cells),
        end_time=time / case.initial.velocity[0],
        numerics=ib.Numerics(precision="single"),
    )


def steady_wake(pictures: Path) -> str:
    case = cylinder(40, (-15, 25), (0, 15), 35)  # the upper half, on a plane of symmetry
    sim = ib.Simulation(
        case.replace(regions=(), boundaries=case.boundaries | {"bottom": ib.SlipWall()})
    )
    sim.run()
    x, backflow = sim.case.grid.coordinates()[0], sim.field("velocity_x")[:, 0] < 0
    figure = sim.plot("mach")
    figure.axes[0].set(xlim=(-3, 6), ylim=(0, 3))
    figure.savefig(pictures / "cylinder-re40.png", dpi=150)
    drag = 2 * sim.bodies[0].drag_coefficient
    wake = x[backflow].max() - 0.5
    return f"Re 40, blockage 1/30: drag {drag:.3f} (1.54), wake {wake:.2f} D (2.13-2.35)"


def vortex_street(pictures: Path) -> str:
    sim = ib.Simulation(cylinder(100, (-10, 18), (-10, 10), 70))
    sim.run()
    sim.plot("vorticity").savefig(pictures / "cylinder-re100.png", dpi=150)
    history = sim.bodies[0].history
    time = history.time * sim.case.initial.velocity[0]
    lift = history.lift_coefficient
    rising = np.flatnonzero((lift[:-1] < 0) & (lift[1:] >= 0))
    # Ripples can cross zero too: keep the first crossing after each real trough.
    troughs = np.searchsorted(rising, np.flatnonzero(lift < lift[len(lift) // 2 :].min() / 2))
    rising = rising[np.unique(troughs[troughs < len(rising)])][-4:]  # the last three cycles
    cycles = slice(rising[0], rising[-1])
    strouhal = 3 / np.ptp(time[cycles])
    drag = np.trapezoid(history.drag_coefficient[cycles], time[cycles]) / np.ptp(time[cycles])
    return (
        f"Re 100, blockage 1/20: drag {drag:.3f} (1.33-1.37), Strouhal {strouhal:.4f} "
        f"(0.164-0.165), lift amplitude {np.ptp(lift[cycles]) / 2:.3f} (0.33-0.34)"
    )


def report(pictures: Path) -> Iterator[str]:
    yield f"Mach {MACH}, {CELLS_PER_DIAMETER} cells per diameter; unconfined values in brackets"
    yield steady_wake(pictures)
    yield vortex_street(pictures)
