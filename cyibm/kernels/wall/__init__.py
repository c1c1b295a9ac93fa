"""The immersed boundary: which nodes are ghosts, and what values they take."""
