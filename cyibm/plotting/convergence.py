"""The way to a steady state."""

import numpy as np
from matplotlib.figure import Figure

from cyibm.plotting.style import new_figure


def plot_convergence(
    cells: np.ndarray,
    implicit: np.ndarray,
    residual: np.ndarray,
    force: np.ndarray,
    heat_rate: np.ndarray,
) -> Figure:
    """The arguments are the arrays of a `SteadyHistory`."""
    named = {f"force along {axis}": each for axis, each in zip("xyz", force.T, strict=False)}
    sizes = dict.fromkeys(named, np.linalg.norm(force[-1:]))
    named["heat rate"], sizes["heat rate"] = heat_rate, np.linalg.norm(heat_rate[-1:])
    loads = {name: each / sizes[name] for name, each in named.items() if each.any() and sizes[name]}
    figure = new_figure(7, 5.5 if loads else 3.5)
    axes = figure.subplots(1 + bool(loads), sharex=True, squeeze=False)[:, 0]
    steps = np.arange(1, len(residual) + 1)
    changes = 1 + np.flatnonzero(np.diff(np.column_stack([cells, implicit]), axis=0).any(axis=1))
    for rows in filter(len, np.split(steps - 1, changes)):
        grid = " x ".join(map(str, cells[rows[0]]))
        label = grid if implicit[rows[0]] else f"{grid}, explicit"
        axes[0].plot(steps[rows], residual[rows], label=label)
    axes[0].set(ylabel="residual", title="The way to the steady state")
    if residual.any():
        axes[0].set_yscale("log", nonpositive="mask")
    for (name, values), style in zip(loads.items(), ("-", "--", ":", "-."), strict=False):
        axes[1].plot(steps, 100 * (values - values[-1]), "k" + style, label=name)
    if loads:
        axes[1].set_yscale("symlog", linthresh=1)
        axes[1].set(ylabel="from its last value (%)", ylim=(-100, 100))
        axes[1].yaxis.set_major_formatter("{x:g}")
    for ax in axes:
        ax.grid(alpha=0.3)
        for step in changes:
            ax.axvline(step + 0.5, color="0.6", linewidth=0.7)
        if len(steps):
            ax.legend(fontsize="small")
    axes[-1].set_xlabel("step")
    return figure
