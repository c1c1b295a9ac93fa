"""The paper's translating wedge, beside the fixed one."""

from collections.abc import Iterator

import numpy as np

import cyibm as ib
from validation.bench import METHODS, Bench, Method, panels, solved, table, using

PAPER = {10: 39.313, 15: 45.034, 20: 53.425}


def wedge_pair(
    half_angle_deg: float, cells_per_length: int, lengths: float = 5
) -> tuple[ib.Case, ib.Case]:
    """The Mach 2 wedge in a stream, and flying `lengths` through still gas: upper halves."""

    def cropped(case: ib.Case, right: float) -> ib.Case:
        cells = round((right + 0.2) * cells_per_length), 3 * cells_per_length // 2
        return case.replace(
            grid=ib.Grid((-0.2, right), (0, 1.5), cells=cells),
            boundaries=case.boundaries | {"top": ib.Outflow()},
            end_time=lengths / 40,
        )

    flying = ib.gallery.translating_wedge(2, half_angle_deg)
    flying = flying.replace(bodies=[flying.bodies[0].replace(position=(lengths, 0))])
    return cropped(ib.gallery.wedge(2, half_angle_deg), 3), cropped(flying, lengths + 2)


def mean_drag(sim: ib.Simulation) -> float:
    """Over the last third of the run."""
    history = sim.bodies[0].history
    late = history.time > 2 / 3 * sim.time
    return np.trapezoid(history.force[late, 0], history.time[late]) / np.ptp(history.time[late])


def flight(bench: Bench, method: Method, half_angle_deg: float, cells: int) -> list[float]:
    """The flying wedge's shock angle, and its drag's excess over the fixed wedge's."""
    lengths = 9 if half_angle_deg >= 20 else 5  # nearly sonic gas takes longer to settle
    fixed, flying = (
        solved(using(method, case)) for case in wedge_pair(half_angle_deg, cells, lengths)
    )
    if half_angle_deg == 15 and method == ib.LeastSquares():
        figure, axes = panels(1, 2, 11, 3)
        for ax, sim, title in zip(axes, (fixed, flying), ("Fixed", "Flying"), strict=True):
            sim.plot(ax=ax, limits=(0, 40))
            ax.set(xlim=(-0.2, 3), title=title)
        bench.save(figure, "flying-wedge")
    return [flying.shock_angle().angle_deg, mean_drag(flying) / mean_drag(fixed) - 1]


def report(bench: Bench) -> Iterator[str]:
    cells = bench.size(40, 120)

    def row(angle: int) -> list[object]:
        found = [bench.kept(flight, bench, method, angle, cells) for method in METHODS.values()]
        exact = ib.exact.oblique_shock(2, angle).angle_deg
        bench.expect_near(f"flying at {angle} deg: shock angle", found[-1][0], exact, 0.01)
        bench.expect(f"flying at {angle} deg: drag's excess", abs(found[-1][1]), high=0.04)
        return [angle, f"{exact:.3f}", PAPER[angle], *(f"{b:.3f} ({d:+.1%})" for b, d in found)]

    yield f"Shock angle in degrees (and drag against the fixed wedge's), h = 1/{cells}"
    yield from table(["Half-angle", "Exact", "Paper", *METHODS], map(row, PAPER))
