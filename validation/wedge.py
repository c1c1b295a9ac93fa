"""The paper's wedge: shock angle, wall pressure and the wall flux f_ibm."""

from collections.abc import Iterator

import numpy as np

import cyibm as ib
from validation.bench import METHODS, Bench, panels, solved, table, using

# The paper's values: by cells per length, and by Mach number and half-angle.
PAPER_GRIDS = {60: 44.927, 120: 45.198, 180: 45.726, 240: 45.352}
PAPER_FLUX = {60: 0.456, 90: 0.303, 120: 0.228, 180: 0.152, 240: 0.114}
PAPER_SERIES = {
    (2, 15): 45.198, (4, 10): 22.227, (4, 15): 27.325, (4, 20): 32.293,
    (6, 15): 22.585, (8, 15): 20.595, (10, 15): 18.930,
}  # fmt: skip

# Where the nose falls, in cells from a node. "One-sided" is a thousandth of a cell off the row,
# so that the nodes on the axis belong to one face, as in a code with no rule for ties.
ALIGNMENTS = {"between nodes": (0.5, 0.5), "nodes": (0, 0), "nodes, one-sided": (0, 1e-3)}


def cropped_wedge(
    mach: float, half_angle_deg: float, cells_per_length: int, alignment: str = "between nodes"
) -> ib.Case:
    """The paper's case, cut down to what can affect the wedge and its shock."""
    h, (shift_x, shift_y) = 1 / cells_per_length, ALIGNMENTS[alignment]
    ahead, behind = round(0.1 / h), round(2 / h)
    rows = 2 * round(min(1.5, 0.5 + 2 / mach) / h) + (shift_y < 0.5)
    left = -(ahead + 0.5 + shift_x) * h
    case = ib.gallery.wedge(mach, half_angle_deg)
    return case.replace(
        grid=ib.Grid(
            (left, left + (ahead + behind) * h),
            (-rows * h / 2, rows * h / 2),
            cells=(ahead + behind, rows),
        ),
        boundaries=case.boundaries | {"bottom": ib.Outflow(), "top": ib.Outflow()},
        bodies=[case.bodies[0].replace(position=(0, shift_y * h if shift_y < 0.5 else 0))],
        end_time=0.25 / mach,
    )


def measures(
    bench: Bench, name: str, mach: float, half_angle_deg: float, cells: int, alignment: str
) -> list[float]:
    """The shock angle, the wall pressure's error, and f_ibm over the stream's speed in percent."""
    sim = solved(using(METHODS[name], cropped_wedge(mach, half_angle_deg, cells, alignment)))
    fit = sim.shock_angle()
    if name == "LeastSquares" and mach in (2, 10) and alignment == "between nodes":
        figure, ax = panels(1, 1, 7, 4)
        sim.plot(ax=ax)
        reach = np.array([0, fit.points[-1, 0]])
        slope = np.tan(np.radians(fit.exact_angle_deg))
        ax.plot(reach, reach * slope, "--", color="#f97316", linewidth=1, label="exact shock")
        ax.set(ylim=(-0.7, 0.7), title=f"Mach {mach}, h = 1/{cells}")
        ax.legend(loc="upper left")
        bench.save(figure, f"wedge-mach-{mach}")
    return [
        fit.angle_deg,
        fit.pressure_ratio / fit.exact_pressure_ratio - 1,
        100 * sim.wall_flux() / (20 * mach),
    ]


def report(bench: Bench) -> Iterator[str]:
    def both(*arguments: object) -> list[list[float]]:
        return [bench.kept(measures, bench, name, *arguments) for name in METHODS]

    def angles(paper: float, mach: float, half_angle: float, *grid: object) -> list[object]:
        exact = ib.exact.oblique_shock(mach, half_angle).angle_deg
        angle, error, _ = both(mach, half_angle, *grid)[-1]
        label = f"wedge, Mach {mach}, {half_angle} deg"
        bench.expect(
            f"{label}: shock angle's error", abs(angle - exact), high=bench.size(0.3, 0.05)
        )
        bench.expect(f"{label}: pressure's error", abs(error), high=bench.size(0.05, 0.002))
        ours = (f"{angle:.3f} ({error:+.2%})" for angle, error, _ in both(mach, half_angle, *grid))
        return [f"{exact:.3f}", f"{paper:.3f}", *ours]

    grids, cells = list(PAPER_FLUX)[: bench.size(2, 5)], bench.size(40, 120)
    yield "Shock angle in degrees (and the wall pressure's error): Mach 2, 15 deg"
    rows = [
        [f"1/{n}", *angles(PAPER_GRIDS[n], 2, 15, n, "nodes, one-sided")]
        for n in grids
        if n in PAPER_GRIDS
    ]
    yield from table(["h", "Exact", "Paper", *METHODS], rows)

    yield f"The same at h = 1/{cells}"
    rows = [
        [*at, *angles(paper, *at, cells, "between nodes")] for at, paper in PAPER_SERIES.items()
    ]
    yield from table(["Mach", "Half-angle", "Exact", "Paper", *METHODS], rows)

    yield "f_ibm as a percentage of the stream's speed (and its rate)"
    fluxes = np.array(
        [[PAPER_FLUX[n], *(each[2] for each in both(2, 15, n, "nodes, one-sided"))] for n in grids]
    )
    for paper, ours in fluxes[:, :2]:
        bench.expect_near("ThreeStep's f_ibm", ours, paper, 0.1)
    rates = -np.diff(np.log(fluxes), axis=0) / np.diff(np.log(grids))[:, None]
    notes = [[""] * 3, *([f" ({rate:.2f})" for rate in row] for row in rates)]
    rows = [
        [f"1/{n}", *(f"{flux:.3f}{note}" for flux, note in zip(*pair, strict=True))]
        for n, *pair in zip(grids, fluxes, notes, strict=True)
    ]
    yield from table(["h", "Paper", *METHODS], rows)

    yield "f_ibm at h = 1/60, by where the nose falls"
    rows = [[at, *(f"{each[2]:.3f}" for each in both(2, 15, 60, at))] for at in ALIGNMENTS]
    yield from table(["Nose", *METHODS], rows)
