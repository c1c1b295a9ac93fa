"""Viscous flow past a cylinder: drag at Re 40, and drag and shedding frequency at Re 100."""

from collections.abc import Iterator

import numpy as np

import cyibm as ib
from validation.bench import METHODS, Bench, solved, table, upper_half, using

MACH = 0.2


def cylinder(reynolds: float, x: tuple[int, int], height: int, time: float, cells: int) -> ib.Case:
    """`time` is in diameters over the stream's speed."""
    case = ib.gallery.viscous_cylinder(reynolds, MACH)
    return case.replace(
        grid=ib.Grid(x, (-height / 2, height / 2), cells=(cells * (x[1] - x[0]), cells * height)),
        end_time=time / case.initial.velocity[0],
        numerics=ib.Numerics(precision="single"),
    )


def steady_wake(name: str, cells: int) -> list[float]:
    """The drag coefficient, and the wake's length."""
    case = upper_half(cylinder(40, (-15, 25), 30, 35, cells)).replace(regions=())
    sim = solved(using(METHODS[name], case))
    x, backflow = sim.case.grid.coordinates()[0], sim.field("velocity_x")[:, 0] < 0
    return [sim.bodies[0].drag_coefficient, x[backflow].max() - 0.5]


def vortex_street(bench: Bench, name: str, cells: int) -> list[float]:
    """The mean drag coefficient, the Strouhal number, and the lift's amplitude."""
    sim = solved(using(METHODS[name], cylinder(100, (-10, 18), 20, 70, cells)))
    figure = sim.plot("vorticity")
    figure.axes[0].set(xlim=(-2, 18), ylim=(-4, 4))
    bench.save(figure, f"vortex-street-{name}")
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
    return [drag, strouhal, np.ptp(lift[cycles]) / 2]


def report(bench: Bench) -> Iterator[str]:
    cells = bench.size(8, 12)
    columns = [
        bench.kept(steady_wake, name, cells) + bench.kept(vortex_street, bench, name, cells)
        for name in METHODS
    ]
    references = {
        "Re 40, blockage 1/30: drag": "1.54",
        "Re 40: wake length / D": "2.13-2.35",
        "Re 100, blockage 1/20: drag": "1.33-1.37",
        "Re 100: Strouhal number": "0.164-0.165",
        "Re 100: lift amplitude": "0.33-0.34",
    }
    for (label, span), ours in zip(references.items(), columns[-1], strict=True):
        ends, slack = [float(end) for end in span.split("-")], bench.size(0.2, 0.05)
        bench.expect(label, ours, ends[0] * (1 - slack), ends[-1] * (1 + slack))
    rows = zip(references.items(), *columns, strict=True)
    yield f"Mach {MACH}, {cells} cells per diameter, far-field sides"
    yield from table(
        ["Case", "Unconfined", *METHODS],
        ([*reference, *(f"{each:.3f}" for each in ours)] for reference, *ours in rows),
    )
