"""The cylinder lift-off, and the paper's rotor and explosive dispersal."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
from scipy.spatial.distance import pdist

import cyibm as ib


def lift_off(pictures: Path) -> str:
    ends = []
    for rows in (40, 80, 160):
        sim = ib.Simulation(ib.gallery.lift_off(cells=(5 * rows, rows)))
        sim.run()
        ends.append("({:.4f}, {:.4f})".format(*sim.bodies[0].position))
    sim.plot().savefig(pictures / "lift-off.png", dpi=200)
    return f"lift-off, centre at t = 0.3 on 40, 80 and 160 rows: {', '.join(ends)}"


def dispersal(pictures: Path) -> str:
    sim = ib.Simulation(ib.gallery.dispersal())
    least_density = least_pressure = np.inf
    for microseconds in range(10, 101, 10):
        sim.run(microseconds * 1e-6)
        least_density = min(least_density, np.nanmin(sim.field("density")))
        least_pressure = min(least_pressure, np.nanmin(sim.field("pressure")))
        if microseconds in (20, 50, 100):
            sim.plot().savefig(pictures / f"dispersal-{microseconds}.png", dpi=200)
    radii = np.array([[body.shape.radius] for body in sim.bodies])
    paths = np.stack([body.history.position for body in sim.bodies], axis=1)
    touching = pdist(radii, lambda one, other: one[0] + other[0])
    overlap = max((touching - pdist(centres)).max() for centres in paths) / sim.case.grid.spacing[0]
    return (
        f"126 particles on 1250 x 1250, {sim.steps} steps to 100 microseconds: least density "
        f"{least_density:.3g}, least pressure {least_pressure:.3g}, deepest overlap "
        f"{overlap:.2f} cells"
    )


def rotor(pictures: Path) -> str:
    sim = ib.Simulation(ib.gallery.rotor().replace(numerics=ib.Numerics(precision="single")))
    for time in (0.5, 1, 1.5):
        sim.run(time)
        sim.plot("vorticity").savefig(pictures / f"rotor-{time}.png", dpi=150)
    return (
        f"rotor on 300 x 300: {sim.steps} steps to 1.5 s, {sim.bodies[0].angle_deg / 360:.3f} turns"
    )


def report(pictures: Path) -> Iterator[str]:
    yield lift_off(pictures)
    yield dispersal(pictures)
    yield rotor(pictures)
