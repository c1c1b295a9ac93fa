"""The paper's wedge: shock angle, wall pressure and the wall flux f_ibm."""

from collections.abc import Iterator
from pathlib import Path

import cyibm as ib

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


def report(pictures: Path) -> Iterator[str]:
    yield "Mach  1/h  nose              angle error  pressure error  f_ibm / U  side force / drag"
    runs = [(2, cells, alignment) for cells in (60, 120) for alignment in ALIGNMENTS]
    for mach, cells, alignment in [*runs, (4, 120, "between nodes"), (10, 120, "between nodes")]:
        sim = ib.Simulation(cropped_wedge(mach, 15, cells, alignment))
        sim.run()
        fit, (drag, side) = sim.shock_angle(), sim.bodies[0].force
        yield (
            f"{mach:4} {cells:4}  {alignment:17} {fit.angle_deg - fit.exact_angle_deg:+7.3f} deg"
            f"  {fit.pressure_ratio / fit.exact_pressure_ratio - 1:+14.2%}"
            f"  {sim.wall_flux() / (20 * mach):9.3%}  {side / drag:17.1e}"
        )
