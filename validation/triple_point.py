"""The path of the triple point as a Mach 2.81 shock passes a cylinder."""

from collections.abc import Iterator

import numpy as np

import cyibm as ib
from validation.bench import METHODS, Bench, Method, panels, table, upper_half, using

PAPER = {150: 28.2, 300: 29.8, 600: 30.3, 1200: 30.9}
SHOCK_SPEED = 2.81 * 1.4**0.5
FIT_RANGES = (-0.25, 2.25), (-0.25, 0.75)


def triple_point(sim: ib.Simulation) -> tuple[float, float]:
    """Where the reflected shock, followed from 4 and 7 cells behind it, meets the incident one."""
    (x, y), pressure = sim.case.grid.coordinates(), np.nan_to_num(sim.field("pressure"))
    behind, front = sim.case.regions[0].state.pressure, -1 + SHOCK_SPEED * sim.time
    columns, heights = np.searchsorted(x, front) - np.array([4, 7]), []
    for rise in pressure[columns] / behind - 1:
        top = np.flatnonzero(rise > 0.04)[-1]
        level = rise[max(top - 6, 0) : top + 1].max() / 2
        last = np.flatnonzero(rise > level)[-1]
        heights.append(np.interp(-level, -rise[last : last + 2], y[last : last + 2]))
    return front, np.polyval(np.polyfit(x[columns], heights, 1), front)


def path(bench: Bench, method: Method, cells: int) -> list[tuple[float, float]]:
    sim = ib.Simulation(using(method, upper_half(ib.gallery.shock_cylinder(cells=(cells, cells)))))
    points = []
    for front in np.linspace(*FIT_RANGES[0], 26):
        sim.run((front + 1) / SHOCK_SPEED)
        points.append(triple_point(sim))
    if method == ib.LeastSquares() and cells == bench.size(300, 1200):
        figure, ax = panels(1, 1, 9, 5.5)
        sim.plot(ax=ax)
        ax.plot(*np.transpose(points), "o", color="#c2410c", markersize=3, label="triple point")
        x, slope = np.array([-0.5, 2.4]), np.radians(33)
        ax.plot(x, x * np.tan(slope) + 0.5 / np.cos(slope), "--", linewidth=1, label="33° tangent")
        ax.set(xlim=(-1.5, 3))
        ax.legend(loc="upper left")
        bench.save(figure, "triple-point")
    return points


def angle_deg(points: list[list[float]], span: tuple[float, float]) -> float:
    x, y = np.transpose(points)
    chosen = (x > span[0] - 1e-9) & (x < span[1] + 1e-9)
    return float(np.degrees(np.arctan(np.polyfit(x[chosen], y[chosen], 1)[0])))


def report(bench: Bench) -> Iterator[str]:
    def row(cells: int) -> list[object]:
        paths = [bench.kept(path, bench, method, cells) for method in METHODS.values()]
        for points in paths:
            slope = angle_deg(points, FIT_RANGES[0])
            bench.expect(f"the slope on {cells} cells", slope, PAPER[cells] - 1, PAPER[cells] + 1)
        fits = [
            "{:.1f} ({:.1f})".format(*(angle_deg(p, span) for span in FIT_RANGES)) for p in paths
        ]
        return [f"{cells} x {cells}", 33, PAPER[cells], *fits]

    yield "Slope in degrees, fitted over x from {} to {} (and from {} to {})".format(
        *np.ravel(FIT_RANGES)
    )
    grids = list(PAPER)[: bench.size(2, 4)]
    yield from table(["Grid", "Experiment", "Paper", *METHODS], map(row, grids))
