"""The immersed boundary: ghost nodes, their reconstruction, and the conditions on walls."""
