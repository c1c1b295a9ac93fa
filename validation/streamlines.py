"""Streamlines of a Mach 2.81 shock over a cylinder and over two overlapping spheres."""

from collections.abc import Iterator
from typing import Any

import numpy as np

import cyibm as ib
from validation.bench import METHODS, Bench, panels, solved, table, upper_half, using


def clearance(flow: Any, seeds: list[Any]) -> float:
    """How near the streamlines come to the true surface, in cells; negative is inside."""
    points = np.vstack(flow.streamlines(seeds, length=5))
    gaps = [body.shape.nearest(points - body.position).distance.min() for body in flow.bodies]
    return min(gaps) / flow.case.grid.spacing[0]


def cylinders(bench: Bench, name: str, cells: int) -> list[float]:
    case = using(METHODS[name], upper_half(ib.gallery.shock_cylinder(cells=(cells, cells))))
    figure, axes = panels(1, 2, 11, 3.2)
    gaps = []
    for ax, title, wall in zip(
        axes, ("Slip", "No slip"), (ib.SlipWall(), ib.NoSlipWall()), strict=True
    ):
        sim = solved(case.replace(bodies=[case.bodies[0].replace(wall=wall)]))
        seeds = [(-1.4, y) for y in np.linspace(0.02, 1.3, 24)]
        sim.plot("speed", ax=ax)
        for line in sim.streamlines(seeds, length=5):
            ax.plot(*line.T, color="white", linewidth=0.5)
        ax.set(xlim=(-1.4, 1.8), ylim=(0, 1.6), title=title)
        gaps.append(clearance(sim, seeds))
    bench.save(figure, f"streamlines-{name}")
    return gaps


def spheres(bench: Bench, name: str, cells: int) -> float:
    case = upper_half(ib.gallery.two_spheres(cells=(cells,) * 3))
    flow = bench.long_run(f"spheres-{name}", using(METHODS[name], case, precision="single"))[-1]
    figure, ax = panels(1, 1, 7, 5)
    flow.plot("speed", ax=ax, z=0, streamlines=True)
    ax.set(xlim=(-2, 3), ylim=(-2.2, 2.2))
    bench.save(figure, f"two-spheres-{name}")
    seeds = [(-1.9, y, z) for y in np.linspace(-0.9, 0.9, 19) for z in np.linspace(0.02, 0.6, 8)]
    return clearance(flow, seeds)


def report(bench: Bench) -> Iterator[str]:
    flat, grids = bench.size(200, 600), bench.grids(60, 250)
    slip, no_slip = np.transpose([bench.kept(cylinders, bench, name, flat) for name in METHODS])
    rows = {
        f"Slip cylinder, {flat}²": slip,
        f"No-slip cylinder, {flat}²": no_slip,
        "Two no-slip spheres, {}³ and {}³".format(*grids.values()): [
            bench.kept(spheres, bench, *each) for each in grids.items()
        ],
    }
    for case, gaps in rows.items():
        bench.expect(f"{case}: the streamlines' clearance", gaps[-1], low=bench.size(-0.5, 0))
    yield "The nearest that a streamline comes to the true surface, in cells; negative is inside"
    yield from table(
        ["Case", *METHODS],
        ([case, *(f"{gap:+.2f}" for gap in gaps)] for case, gaps in rows.items()),
    )
