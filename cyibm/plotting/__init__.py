"""Matplotlib figures and movies, drawn from snapshots."""

from cyibm.plotting.field import plot_field
from cyibm.plotting.movie import save_movie
from cyibm.plotting.style import FieldStyle, field_style

__all__ = ["FieldStyle", "field_style", "plot_field", "save_movie"]
