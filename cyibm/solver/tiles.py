"""Cutting the lattice into the tiles that threads work on."""

import itertools

import numpy as np

from cyibm.kernels.dispatch import sweep
from cyibm.kernels.lattice import Lattice

_TALLEST = {
    2: (24, 1),
    3: (sweep.TALLEST_TILE, 16),
}  # cells along y and z: a tile's scratch stays in cache


class Tiles:
    """The cut depends on the lattice alone, so any number of threads gives the same bits."""

    def __init__(self, lattice: Lattice, axis: int = 0, layers: slice = slice(None)) -> None:
        """Covers only some `layers` along `axis`."""
        self._lattice, self._first, self._cells = lattice, np.zeros(3, int), np.array(lattice.cells)
        self._first[axis], last, _ = layers.indices(lattice.cells[axis])
        self._cells[axis] = last - self._first[axis]
        self._sizes = [
            _even_size(cells, most, multiple)
            for cells, most, multiple in zip(
                self._cells, (sweep.WIDEST_TILE, *_TALLEST[lattice.ndim]), (8, 1, 1), strict=True
            )
        ]
        starts = [range(0, n, size) for n, size in zip(self._cells, self._sizes, strict=True)]
        self._counts = [len(axis) for axis in starts]
        first = np.array([start[::-1] for start in itertools.product(*starts[::-1])])
        sizes = np.minimum(self._sizes, self._cells - first)
        self.boxes = np.hstack([self._first + first, sizes]).astype(np.intc)

    def touching(self, nodes: np.ndarray) -> np.ndarray:
        """The boxes of the tiles that hold these nodes or share a face with them."""
        lattice = self._lattice
        cells = lattice.indices(nodes)
        steps = np.vstack([np.eye(3, dtype=int), -np.eye(3, dtype=int), [0, 0, 0]])
        near = (cells[:, None] + steps).reshape(-1, 3) % lattice.cells - self._first
        near = near[((near >= 0) & (near < self._cells)).all(axis=1)] // self._sizes
        return self.boxes[np.unique(np.ravel_multi_index(near.T, self._counts, order="F"))]


def _even_size(cells: int, most: int, multiple: int) -> int:
    """The size, up to `most`, that cuts `cells` into the fewest tiles that are nearly alike."""
    count = -(-cells // most)
    return -(-cells // (count * multiple)) * multiple
