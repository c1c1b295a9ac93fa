"""A picture of one field."""

import math
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import PowerNorm
from matplotlib.image import NonUniformImage
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from matplotlib.ticker import ScalarFormatter

from cyibm.analysis.flow_snapshot import FlowSnapshot
from cyibm.analysis.interpolation import fill_solid, interpolate
from cyibm.analysis.streamlines import STILL
from cyibm.plotting import style
from cyibm.plotting.outlines import solid_outline
from cyibm.plotting.plane import Plane

_LINE_COLOURS = {"gray_r": "#c2410c", "RdBu_r": "#111111"}
_ODD_FIELDS = ("velocity_y", "vorticity", "vorticity_z")  # they change sign across an axis
_MOST_SAMPLES = 600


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
    whole: bool = False,
    mirror: bool = True,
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
        whole: Show all of a stretched grid, and not just its core and a margin. Default False.
        mirror: Show axisymmetric flow on both sides of its axis. Default True.
    """
    grid, values = snapshot.case.grid, snapshot.field(name)
    plane = Plane.chosen(grid, x, y, z)
    window, mirror = plane.window(whole), mirror and grid._has_axis
    parities = (1, -1 if name in _ODD_FIELDS else 1)[: 1 + mirror]
    shown = np.array([sign * plane.within(window, plane.cut(values)) for sign in parities])
    look = style.field_style(name, shown, limits)
    when = "the steady state" if snapshot.is_steady else f"t = {snapshot.time:.4g} s"
    title = f"{look.title} at {when}"
    ax = ax or style.new_figure(*figure_size(plane, whole, mirror)).add_subplot()
    if values.size == max(grid.cells):
        axis = int(np.argmax(grid.cells))
        ax.plot(grid.coordinates()[axis], values.ravel(), marker=".", markersize=3, linewidth=1)
        ax.set(xlabel=f"{'xyz'[axis]} (m)", ylabel=look.label, title=title)
        ax.set(xlim=grid.ranges[axis], ylim=limits)
        ax.grid(alpha=0.3)
        return ax.figure

    left, right, bottom, top = window
    bottom, values = -top if mirror else bottom, fill_solid(plane.cut(values))
    colours: Any = {"cmap": cmap or look.cmap, "norm": PowerNorm(look.power, *look.limits)}
    image = _draw_image(ax, plane, values, parities, colours)
    if streamlines:
        colour = _LINE_COLOURS.get(colours["cmap"], "#ffffffcc")
        _draw_streamlines(ax, snapshot, plane, (left, right, bottom, top), colour)
    if snapshot.case.bodies:
        loops = solid_outline(snapshot, x=x, y=y, z=z)
        paths = (Path(np.vstack([loop, loop[:1]]), closed=True) for loop in loops)
        # `add_patch` would walk every segment for the limits: seconds, with many bodies.
        ax.add_artist(PathPatch(Path.make_compound_path(*paths), zorder=3, **style.BODY))
    if plane.normal is not None:
        title += f", {'xyz'[plane.normal]} = {plane.level:.4g} m"
    across, up = (f"{'xyz'[axis]} (m)" for axis in plane.axes)
    ax.set(xlim=(left, right), ylim=(bottom, top), xlabel=across, ylabel=up, title=title)
    under, over = (shown < image.norm.vmin).any(), (shown > image.norm.vmax).any()
    ax.figure.colorbar(
        image,
        ax=ax,
        label=look.label,
        extend=("neither", "min", "max", "both")[int(under) + 2 * int(over)],
        format=ScalarFormatter(useOffset=False),
        pad=0.02,
        aspect=float(np.clip(30 * (top - bottom) / (right - left), 10, 30)),
    )
    return ax.figure


def _draw_image(
    ax: Axes, plane: Plane, values: np.ndarray, parities: tuple[int, ...], colours: Any
) -> Any:
    """With two parities, the second is the sign of the mirror image below the axis."""
    (left, right, bottom, top), (x, y) = plane.extent, plane.centres()
    if len(parities) == 2:
        values = np.hstack([parities[1] * values[:, ::-1], values])
        bottom, y = -top, np.concatenate([-y[::-1], y])
    options = colours | {"extent": (left, right, bottom, top), "interpolation": "bilinear"}
    if plane.grid.stretching is None:
        return ax.imshow(values.T, origin="lower", **options)
    image = NonUniformImage(ax, **options)
    image.set_data(x, y, values.T)
    image.set_in_layout(False)
    ax.set_aspect("equal")
    return ax.add_image(image)


def figure_size(plane: Plane, whole: bool = False, mirror: bool = True) -> tuple[float, float]:
    if math.prod(plane.grid.cells) == max(plane.grid.cells):
        return 7, 4
    left, right, bottom, top = plane.window(whole)
    bottom = -top if mirror and plane.grid._has_axis else bottom
    scale = min(8 / (right - left), 6 / (top - bottom))
    return max(scale * (right - left), 2.5) + 1.9, max(scale * (top - bottom), 1.6) + 1.0


def _draw_streamlines(
    ax: Axes, snapshot: FlowSnapshot, plane: Plane, window: tuple[float, ...], colour: str
) -> None:
    """Of the velocity within the plane. Matplotlib needs it on an even grid."""
    grid, ends = snapshot.case.grid, np.reshape(window, (2, 2))
    sides = np.ptp(ends, axis=1)
    counts = (sides / np.take(grid.spacing, plane.axes)).clip(2, _MOST_SAMPLES).astype(int)
    x, y = (
        np.linspace(low, high, 2 * count + 1)[1::2]
        for (low, high), count in zip(ends, counts, strict=True)
    )
    right, up = np.meshgrid(x, y)
    signs = np.sign(up) if grid._has_axis else np.ones_like(up)
    points = plane.points(right, up * signs)[..., : grid.ndim]
    u, v = (interpolate(grid, snapshot.field(f"velocity_{'xyz'[n]}"), points) for n in plane.axes)
    v *= signs
    speed = np.nan_to_num(np.hypot(u, v))
    is_still = speed <= STILL * speed.max()
    ax.streamplot(
        x,
        y,
        np.ma.array(u, mask=is_still),
        np.ma.array(v, mask=is_still),
        color=colour,
        linewidth=0.5,
        arrowsize=0.6,
        density=tuple(np.maximum(1.6 * sides / sides.max(), 0.3)),
    )
