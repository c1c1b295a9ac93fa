"""The linear system of an implicit step to the steady state."""
