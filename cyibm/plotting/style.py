"""Colours, labels and figures."""

from dataclasses import dataclass

import numpy as np
from matplotlib import pyplot
from matplotlib.figure import Figure

from cyibm.analysis.fields import field_named

BODY = {"facecolor": "#9fb0c3", "edgecolor": "#1d2733", "linewidth": 0.7}
_COLOUR_MAPS = {"schlieren": "gray_r", "temperature": "inferno", "total_temperature": "inferno"}


class _ShownOnce(Figure):
    """In a notebook, pyplot would show a returned figure a second time at the end of the cell."""

    def _ipython_display_(self) -> None:
        import io

        from IPython.display import display_png

        picture = io.BytesIO()
        self.savefig(picture, format="png")
        display_png(picture.getvalue(), raw=True)
        pyplot.close(self)


def new_figure(width: float, height: float) -> Figure:
    return pyplot.figure(figsize=(width, height), layout="compressed", FigureClass=_ShownOnce)


@dataclass(frozen=True)
class FieldStyle:
    """How to show a field.

    Attributes:
        title: Words for above the picture.
        label: Words for the colour bar, with the SI unit.
        cmap: The name of a matplotlib colour map.
        limits: The values (low, high) at the map's two ends.
        power: The colour of a value v is the map's at ((v - low) / (high - low))^power.
    """

    title: str
    label: str  # with its unit, if the case is in SI
    cmap: str
    limits: tuple[float, float]
    power: float


def field_style(
    name: str, values: np.ndarray, limits: tuple[float, float] | None = None
) -> FieldStyle:
    """The `FieldStyle` for some values. A few extreme cells in a shock do not set its limits.

    Args:
        name: The field.
        values: An array of it.
        limits: The ends (low, high) of the colour bar. Default: to suit the values.
    """
    field = field_named(name)
    values = values[np.isfinite(values)] if np.isfinite(values).any() else np.zeros(1)
    low, high = float(values.min()), float(values.max())
    if field.needs_grid:
        largest = max(-low, high)
        high = max(float(np.percentile(np.abs(values), 99.7)), 0.05 * largest) or 1.0
        low = -high if low < 0 else 0.0
    elif high - low <= 1e-6 * abs(high):  # uniform: do not magnify round-off
        low, high = low - 0.01 * (abs(low) or 1), high + 0.01 * (abs(high) or 1)
    elif name == "mach":  # it soars in a few cells of near vacuum behind a body
        usual = float(np.percentile(values, 99.5)) - low
        high = low + np.clip(1.3 * usual, 0.3 * (high - low), high - low).item()
    low, high = limits or (low, high)
    diverging = field.signed and min(-low, high) > 0.2 * max(-low, high)
    if diverging and not limits:
        low, high = min(low, -high), max(high, -low)
    words = "schlieren" if name == "schlieren" else field.label
    return FieldStyle(
        title=words if words[1] == " " else words[0].upper() + words[1:],
        label=f"{field.label} ({field.unit})" if field.unit else field.label,
        cmap=_COLOUR_MAPS.get(name, "RdBu_r" if diverging else "viridis"),
        limits=(low, high),
        power=0.5 if name == "schlieren" else 1,  # lets weak waves show beside the shocks
    )
