"""Rigid bodies: where they are, how they move, and how they collide."""
