"""Cutting the block into the tiles that threads work on."""

import itertools

import numpy as np

from cyibm.kernels.core.block import GridBlock
from cyibm.kernels.flow.dispatch import sweep

# Cells along y and z, so that a tile's scratch stays in cache.
_TALLEST = {2: (24, 1), 3: (sweep.TALLEST_TILE, 16)}


class Tiles:
    """The tiles depend on the block alone, so any number of threads gives the same bits.

    `boxes` has a row (i, j, k, cells along x, y, z) for each, and `neighbours` the tile beyond each
    of its sides, or -1. `with_halo` adds boxes for the halo that lies beside them.
    """

    def __init__(self, block: GridBlock, axis: int = 0, layers: slice = slice(None)) -> None:
        """Covers only some `layers` along `axis`."""
        self._block, spans = block, [(0, cells) for cells in block.cells]
        spans[axis] = layers.indices(block.cells[axis])[:2]
        self._cuts = [_whole_vectors(*spans[0], sweep.WIDEST_TILE)]
        self._cuts += map(_mirrored, *zip(*spans[1:], strict=True), _TALLEST[block.ndim])
        self.boxes = _boxes(self._cuts)
        wider = [
            sorted({cuts[0] - halo * (cuts[0] == 0), *cuts, cuts[-1] + halo * (cuts[-1] == cells)})
            for cuts, halo, cells in zip(self._cuts, block.halo, block.cells, strict=True)
        ]
        around = _boxes(wider)
        in_halo = ((around[:, :3] < 0) | (around[:, :3] >= block.cells)).any(axis=1)
        self.with_halo = np.vstack([self.boxes, around[in_halo]])
        numbers = np.arange(len(self.boxes)).reshape([len(c) - 1 for c in self._cuts], order="F")
        numbers = np.pad(numbers, 1, constant_values=-1)
        beyond = [np.roll(numbers, way, axis) for axis in range(3) for way in (1, -1)]
        self.neighbours = np.stack(
            [each[1:-1, 1:-1, 1:-1].ravel("F") for each in beyond], axis=1, dtype=np.intc
        )

    @property
    def largest(self) -> np.ndarray:
        return self.boxes.max(axis=0)

    def touching(self, nodes: np.ndarray) -> np.ndarray:
        """The boxes of the tiles that hold these nodes or share a face with them."""
        cells, counts = self._block.indices(nodes), [len(cuts) - 1 for cuts in self._cuts]
        steps = np.vstack([np.eye(3, dtype=int), -np.eye(3, dtype=int), [0, 0, 0]])
        near = (cells[:, None] + steps).reshape(-1, 3) % self._block.cells
        tiles = np.array([np.digitize(near[:, n], cuts) - 1 for n, cuts in enumerate(self._cuts)])
        tiles = tiles[:, ((tiles.T >= 0) & (counts > tiles.T)).all(axis=1)]
        return self.boxes[np.unique(np.ravel_multi_index(tuple(tiles), counts, order="F"))]


def awake(boxes: np.ndarray) -> np.ndarray:
    """The flow kernel's rows for tiles of which it knows nothing; see kernels/flow/quiet.pxi."""
    return np.zeros((len(boxes), sweep.CALM_WIDTH), np.uint8)


def _boxes(cuts: list[list[int]]) -> np.ndarray:
    ends = itertools.product(*map(itertools.pairwise, cuts[::-1]))
    low, high = np.array(list(ends))[:, ::-1].transpose(2, 0, 1)
    return np.hstack([low, high - low]).astype(np.intc, order="C")


def _whole_vectors(low: int, high: int, most: int) -> list[int]:
    """The fewest cuts into tiles that are nearly alike, and a multiple of 8 cells long."""
    count = -((low - high) // most)
    return [*range(low, high, -((low - high) // (8 * count)) * 8), high]


def _mirrored(low: int, high: int, most: int) -> list[int]:
    """Cuts that are the same from either end, so that skipping tiles keeps a flow symmetric."""
    cells = high - low
    count = -(-cells // most)
    count += cells % 2 and not count % 2
    first = [round(n * cells / count) for n in range(count // 2 + 1)]
    return sorted({*(low + cut for cut in first), *(high - cut for cut in first)})
