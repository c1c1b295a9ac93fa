"""The paper's accelerating three-blade rotor."""

from collections.abc import Iterator

import numpy as np
from scipy import ndimage

import cyibm as ib
from validation.bench import METHODS, Bench, panels, table, using


def spin_up(bench: Bench, name: str, cells: int, end_time: float) -> list[float]:
    """The steps taken, the gas's mean torque over the last tenth, and the vortices shed."""
    case = ib.gallery.rotor((cells, cells)).replace(end_time=end_time)
    times = end_time * np.array([1 / 3, 1 / 2, 2 / 3])
    run = bench.long_run(f"rotor-{name}", using(METHODS[name], case, precision="single"), times)
    figure, axes = panels(2, 2, 10, 8.4)
    for ax, flow in zip(axes, run, strict=True):
        flow.plot("vorticity", ax=ax, limits=(-200 * flow.time, 200 * flow.time))
        ax.set(xlim=(-2, 2), ylim=(-2, 2))
    bench.save(figure, f"rotor-{name}")

    history = flow.bodies[0].history
    swirl = np.abs(np.nan_to_num(flow.field("vorticity")))
    cores = (swirl == ndimage.maximum_filter(swirl, 9)) & (swirl > flow.bodies[0].angular_velocity)
    free = cores & ~ndimage.binary_dilation(flow.solid, iterations=5)
    return [flow.steps, history.torque[history.time > 0.9 * end_time].mean(), free.sum()]


def report(bench: Bench) -> Iterator[str]:
    grids, end_time = bench.grids(120, 300), bench.size(0.1, 1.5)
    steps, torques, vortices = np.transpose(
        [bench.kept(spin_up, bench, *each, end_time) for each in grids.items()]
    )
    bench.expect("the torque against the rotor's spin", torques.max(), high=0)
    yield f"Single precision, to {end_time} s"
    rows = [
        ["Steps", *(f"{each:,.0f}" for each in steps)],
        ["Mean torque over the last tenth (N m/m)", *(f"{each:.1f}" for each in torques)],
        ["Free vortex cores at the end", *(f"{each:.0f}" for each in vortices)],
    ]
    yield from table(["", *(f"{name}, {cells}²" for name, cells in grids.items())], rows)
