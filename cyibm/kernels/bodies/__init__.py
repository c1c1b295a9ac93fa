"""Rigid motion and collisions."""
