"""What all kernels share: vectors, the grid block, and the gas at a node."""
