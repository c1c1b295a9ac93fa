"""Surfaces, and the search for the nearest point on them."""
