"""Matplotlib figures and movies, drawn from snapshots."""

from cyibm.analysis.interpolation import fill_solid
from cyibm.plotting.field import plot_field
from cyibm.plotting.movie import save_movie
from cyibm.plotting.outlines import solid_outline
from cyibm.plotting.style import FieldStyle, field_style

__all__ = ["FieldStyle", "field_style", "fill_solid", "plot_field", "save_movie", "solid_outline"]
