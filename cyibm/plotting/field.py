"""A picture of one field."""

import math
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import PowerNorm
from matplotlib.patches import PathPatch
from matplotlib.path import Path

from cyibm.analysis.flow_snapshot import FlowSnapshot
from cyibm.analysis.interpolation import fill_solid
from cyibm.analysis.streamlines import STILL
from cyibm.plotting import style
from cyibm.plotting.outlines import solid_outline
from cyibm.plotting.plane import Plane

_LINE_COLOURS = {"gray_r": "#c2410c", "RdBu_r": "#111111"}


def plot_field(
    snapshot: FlowSnapshot,
    name: str = "schlieren",
    *,
    ax: Axes | None = None,
    x: float | None = None,
    y: float | None = None,
    z: float | None = None,
    streamlines: bool = False,
    limits: tuple[float, float] | None = None,
    cmap: str | None = None,
) -> Any:
    """Draw a field at true aspect, with the bodies and a colour bar, and return the figure.

    A grid with one long axis gives a line plot.

    Args:
        snapshot: A `Snapshot`.
        name: The field. Default "schlieren".
        ax: The matplotlib axes to draw in. Default: those of a new figure.
        x, y, z: One of these picks the slice of a 3D flow [m]. Default: the middle of z.
        streamlines: Draw them too. Default False.
        limits: The ends (low, high) of the colour bar, in the field's unit. Default: to suit the
            values.
        cmap: The name of a matplotlib colour map. Default: to suit the field.
    """
    grid, values = snapshot.case.grid, snapshot.field(name)
    plane = Plane.chosen(grid, x, y, z)
    look = style.field_style(name, plane.cut(values), limits)
    title = f"{look.title} at t = {snapshot.time:.4g} s"
    ax = ax or style.new_figure(*figure_size(plane)).add_subplot()
    if values.size == max(grid.cells):
        axis = int(np.argmax(grid.cells))
        ax.plot(grid.coordinates()[axis], values.ravel(), marker=".", markersize=3, linewidth=1)
        ax.set(xlabel=f"{'xyz'[axis]} (m)", ylabel=look.label, title=title)
        ax.set(xlim=grid.ranges[axis], ylim=limits)
        ax.grid(alpha=0.3)
        return ax.figure

    left, right, bottom, top = plane.extent
    values = plane.cut(values)
    colours: Any = {"cmap": cmap or look.cmap, "norm": PowerNorm(look.power, *look.limits)}
    image = ax.imshow(
        fill_solid(values).T,
        origin="lower",
        extent=plane.extent,
        interpolation="bilinear",
        **colours,
    )
    if streamlines:
        _draw_streamlines(ax, snapshot, plane, _LINE_COLOURS.get(colours["cmap"], "#ffffffcc"))
    if snapshot.case.bodies:
        loops = solid_outline(snapshot, x=x, y=y, z=z)
        paths = (Path(np.vstack([loop, loop[:1]]), closed=True) for loop in loops)
        # `add_patch` would walk every segment for the limits: seconds, with many bodies.
        ax.add_artist(PathPatch(Path.make_compound_path(*paths), zorder=3, **style.BODY))
    if plane.normal is not None:
        title += f", {'xyz'[plane.normal]} = {plane.level:.4g} m"
    across, up = (f"{'xyz'[axis]} (m)" for axis in plane.axes)
    ax.set(xlim=(left, right), ylim=(bottom, top), xlabel=across, ylabel=up, title=title)
    under, over = (values < image.norm.vmin).any(), (values > image.norm.vmax).any()
    ax.figure.colorbar(
        image,
        ax=ax,
        label=look.label,
        extend=("neither", "min", "max", "both")[int(under) + 2 * int(over)],
        pad=0.02,
        aspect=float(np.clip(30 * (top - bottom) / (right - left), 10, 30)),
    )
    return ax.figure


def figure_size(plane: Plane) -> tuple[float, float]:
    if math.prod(plane.grid.cells) == max(plane.grid.cells):
        return 7, 4
    left, right, bottom, top = plane.extent
    scale = min(8 / (right - left), 6 / (top - bottom))
    return max(scale * (right - left), 2.5) + 1.9, max(scale * (top - bottom), 1.6) + 1.0


def _draw_streamlines(ax: Axes, snapshot: FlowSnapshot, plane: Plane, colour: str) -> None:
    """Of the velocity within the plane."""
    coordinates = snapshot.case.grid.coordinates()
    u, v = (plane.cut(snapshot.field(f"velocity_{'xyz'[axis]}")).T for axis in plane.axes)
    sides = np.diff(plane.extent)[::2]
    speed = np.nan_to_num(np.hypot(u, v))
    is_still = speed <= STILL * speed.max()
    ax.streamplot(
        coordinates[plane.axes[0]],
        coordinates[plane.axes[1]],
        np.ma.array(u, mask=is_still),
        np.ma.array(v, mask=is_still),
        color=colour,
        linewidth=0.5,
        arrowsize=0.6,
        density=tuple(np.maximum(1.6 * sides / sides.max(), 0.3)),
    )
