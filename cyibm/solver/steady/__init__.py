"""The quick way to a steady state: coarser grids first, and implicit steps on each."""
