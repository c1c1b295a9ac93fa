"""Matplotlib figures, drawn from snapshots."""
