"""Thin views of the model: they show it, and pass on what the user does."""
