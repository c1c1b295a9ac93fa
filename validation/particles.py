"""The paper's explosive dispersal of 126 particles."""

from collections.abc import Iterator

import numpy as np
from scipy.spatial.distance import pdist

import cyibm as ib
from validation.bench import METHODS, Bench, panels, table, using


def dispersal(bench: Bench, name: str, cells: int) -> list[str]:
    case = using(METHODS[name], ib.gallery.dispersal((cells, cells)))
    run = bench.long_run(f"particles-{name}", case, [10e-6, 25e-6, 50e-6])
    figure, axes = panels(2, 2, 11, 9)
    least = []
    for ax, flow in zip(axes, run, strict=True):
        flow.plot(ax=ax)
        half = 0.27 if flow.time < 60e-6 else 0.45
        ax.set(title=f"{flow.time * 1e6:.0f} µs", xlim=(-half, half), ylim=(-half, half))
        least.append([np.nanmin(flow.field(each)) for each in ("density", "pressure")])
    bench.save(figure, f"particles-{name}")

    radii = np.array([[body.shape.radius] for body in flow.bodies])
    paths = np.stack([body.history.position for body in flow.bodies], axis=1)
    touching = pdist(radii, lambda one, other: one[0] + other[0])
    overlap = max((touching - pdist(centres)).max() for centres in paths) / case.grid.spacing[0]
    spread = np.linalg.norm(paths[-1], axis=1).mean()
    lows = (f"{each:.3g}" for each in np.min(least, axis=0))
    return [f"{flow.steps:,}", *lows, f"{overlap:.2f}", f"{spread:.3f}"]


def report(bench: Bench) -> Iterator[str]:
    grids = bench.grids(250, 1250)
    columns = [bench.kept(dispersal, bench, *each) for each in grids.items()]
    bench.expect("the particles' deepest overlap", float(columns[-1][3]), high=0.1)
    bench.expect_near("the particles' mean distance", float(columns[-1][4]), 0.276, 0.1)
    labels = [
        "Steps",
        "Least density in the four pictures (kg/m³)",
        "Least pressure in them (Pa)",
        "Deepest overlap at any step (cells)",
        "Mean distance from the centre at the end (m)",
    ]
    yield "To 100 µs"
    yield from table(
        ["", *(f"{name}, {cells}²" for name, cells in grids.items())],
        zip(labels, *columns, strict=True),
    )
