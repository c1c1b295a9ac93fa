"""Moving walls: momentum exchange, force noise, and the cylinder lift-off."""

from collections.abc import Iterator
from typing import Any

import numpy as np

import cyibm as ib
from validation.bench import METHODS, Bench, Method, solved, table, using


def momentum_drift(method: Method, cells: int, mach: float = 0.5, viscosity: float = 0) -> float:
    """A disc thrown through a periodic box: the total's worst drift over the momentum exchanged."""
    wall = ib.NoSlipWall() if viscosity else ib.SlipWall()
    disc = ib.Body(ib.Circle(0.3), wall=wall, motion=ib.Free(5, (mach, 0.3 * mach)))
    grid = ib.Grid((-1, 1), (-1, 1), cells=(cells, cells))
    gas = ib.Gas(viscosity=viscosity)
    case = ib.Case(grid, ib.State(1.4, (0, 0), 1), ib.Periodic(), 2, [disc], gas=gas)
    sim = ib.Simulation(using(method, case))
    body, drifts = sim.bodies[0], []
    for time in np.linspace(0.1, 2, 20):
        sim.run(time)
        lost = body.mass * (body.history.velocity[0] - body.velocity)
        drifts.append(np.linalg.norm(sim.gas_momentum() - lost))
    return float(max(drifts) / np.linalg.norm(lost))


def force_noise(method: Method, cells_per_chord: int) -> float:
    """The RMS of a heaving airfoil's lift about a smooth fit, over the RMS of that fit.

    The sides are too far for their echo to come back, so this is the wall's noise alone.
    """
    core, spacing = ((-0.5, 1.5), (-0.6, 0.6)), 1 / cells_per_chord
    grid = ib.Grid.stretched((-3, 4), (-3, 3), core=core, spacing=spacing, growth=1.15)
    case = ib.gallery.heaving_airfoil().replace(grid=grid)
    sim = ib.Simulation(using(method, case))
    sim.run(4)
    history = sim.bodies[0].history
    time = np.linspace(0.7, 4, 3000)
    lift = np.interp(time, history.time, history.force[:, 1])
    smooth = np.polynomial.Chebyshev.fit(time, lift, 16)(time)
    return float(np.std(lift - smooth) / np.std(smooth))


def lift_off(bench: Bench, method: Method, rows: int) -> np.ndarray:
    sim = solved(using(method, ib.gallery.lift_off(cells=(5 * rows, rows))))
    bench.save(sim.plot(), "lift-off")
    return sim.bodies[0].position


def report(bench: Bench) -> Iterator[str]:
    levels = bench.size((1, 2), (1, 2, 4))

    def row(
        label: str, form: str, bounds: tuple[float, float], measure: Any, coarsest: int, *rest: Any
    ) -> list[str]:
        first = [bench] * (measure is lift_off)
        found = [
            [bench.kept(measure, *first, method, coarsest * n, *rest) for n in levels]
            for method in METHODS.values()
        ]
        grids = ", ".join(str(coarsest * n) for n in levels)
        bench.expect(label.format(grids), np.ravel(found[-1][-1])[0], *bounds)
        return [label.format(grids), *(", ".join(map(form.format, each)) for each in found)]

    drift = "Momentum drift on {} cells: "
    noise = "Lift noise on a heaving airfoil, {} cells per chord"
    centre = "Lift-off: centre at t = 0.3, {} rows"
    rows = [
        row(drift + "slip, Mach 0.5", "{:.3%}", (0, 0.001), momentum_drift, 60, 0.5, 0),
        row(drift + "slip, Mach 2", "{:.3%}", (0, 0.001), momentum_drift, 60, 2, 0),
        row(drift + "no slip, Re 40", "{:.3%}", (0, 0.001), momentum_drift, 60, 0.5, 0.01),
        row(noise, "{:.2%}", (0, 0.005), force_noise, 30),
        row(centre, "({0[0]:.4f}, {0[1]:.4f})", (0.61, 0.66), lift_off, 40),
    ]
    yield from table(["Case", *METHODS], rows)
