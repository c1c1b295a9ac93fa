"""The shock over a cylinder, and pitot pressure on a cylinder's nose."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

import cyibm as ib


def report(pictures: Path) -> Iterator[str]:
    sim = ib.Simulation(ib.gallery.shock_cylinder())
    sim.run()
    sim.plot().savefig(pictures / "shock-cylinder.png", dpi=200)
    density = sim.field("density")
    yield f"Mach 2.81 shock, 600 x 600: asymmetry {np.nanmax(np.abs(density - density[:, ::-1])):g}"

    for mach in (2, 3, 5):
        grid = ib.Grid((-1.5, 0.5), (-2, 2), cells=(100, 200))
        sim = ib.Simulation(ib.gallery.bow_shock(mach).replace(grid=grid, end_time=24 / mach))
        sim.run()
        error = sim.bodies[0].surface.pressure.max() / ib.exact.pitot_pressure_ratio(mach) - 1
        yield f"Mach {mach} cylinder, 50 cells per diameter: nose pressure {error:+.2%} from pitot"
