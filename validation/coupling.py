"""Moving walls: the flying wedge, momentum exchange, and force noise."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

import cyibm as ib


def wedge_pair(
    half_angle_deg: float, cells_per_length: int, lengths: float = 5
) -> tuple[ib.Case, ib.Case]:
    """The Mach 2 wedge in a stream, and flying `lengths` through still gas, in cropped domains."""

    def cropped(case: ib.Case, right: float) -> ib.Case:
        cells = round((right + 0.2) * cells_per_length), 3 * cells_per_length
        return case.replace(
            grid=ib.Grid((-0.2, right), (0, 1.5), cells=(cells[0], cells[1] // 2)),  # upper half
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


def momentum_drift(cells: int, mach: float = 0.5, viscosity: float = 0) -> float:
    """A disc thrown through a periodic box: the total's worst drift over the momentum exchanged."""
    wall = ib.NoSlipWall() if viscosity else ib.SlipWall()
    disc = ib.Body(ib.Circle(0.3), wall=wall, motion=ib.Free(5, (mach, 0.3 * mach)))
    grid = ib.Grid((-1, 1), (-1, 1), cells=(cells, cells))
    gas = ib.Gas(viscosity=viscosity)
    sim = ib.Simulation(ib.Case(grid, ib.State(1.4, (0, 0), 1), ib.Periodic(), 2, [disc], gas=gas))
    body, drifts = sim.bodies[0], []
    for time in np.linspace(0.1, 2, 20):
        sim.run(time)
        density = sim.field("density") * (2 / cells) ** 2
        gained = [np.nansum(density * sim.field(f"velocity_{axis}")) for axis in "xy"]
        lost = body.mass * (body.history.velocity[0] - body.velocity)
        drifts.append(np.linalg.norm(gained - lost))
    return float(max(drifts) / np.linalg.norm(lost))


def force_noise(cells_per_chord: int) -> float:
    """The RMS of a heaving airfoil's lift about a smooth fit, over the RMS of that fit."""
    cells = 2 * cells_per_chord, round(1.2 * cells_per_chord)
    case = ib.gallery.heaving_airfoil().replace(grid=ib.Grid((-0.5, 1.5), (-0.6, 0.6), cells=cells))
    sim = ib.Simulation(case)
    sim.run(4)
    history = sim.bodies[0].history
    time = np.linspace(0.7, 4, 3000)
    lift = np.interp(time, history.time, history.force[:, 1])
    smooth = np.polynomial.Chebyshev.fit(time, lift, 16)(time)
    return float(np.std(lift - smooth) / np.std(smooth))


def report(pictures: Path) -> Iterator[str]:
    for angle in (10, 15, 20):
        fixed, flying = map(ib.Simulation, wedge_pair(angle, 120))
        fixed.run()
        flying.run()
        fit = flying.shock_angle()
        yield (
            f"{angle} deg wedge flying at Mach 2, h = 1/120: shock angle "
            f"{fit.angle_deg - fit.exact_angle_deg:+.3f} deg from exact, drag "
            f"{mean_drag(flying) / mean_drag(fixed) - 1:+.2%} from the fixed wedge's"
        )
    for name, setup in {
        "slip, Mach 0.5": (0.5, 0),
        "slip, Mach 2": (2, 0),
        "no slip, Re 40": (0.5, 0.01),
    }.items():
        drifts = ", ".join(f"{momentum_drift(cells, *setup):.2%}" for cells in (60, 120, 240))
        yield f"momentum drift at 18, 36 and 72 cells per diameter, {name}: {drifts}"
    noises = ", ".join(f"{force_noise(cells):.2%}" for cells in (30, 60, 120))
    yield f"lift noise on a heaving airfoil at 30, 60 and 120 cells per chord: {noises}"
