"""Shapes, in their own frames, and the files that they come from."""
