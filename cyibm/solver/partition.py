"""Cutting the domain into a slab for each MPI rank, and all that passes between the slabs."""

import math
from collections.abc import Iterator
from typing import Any, TypeVar

import numpy as np

from cyibm.case.case import Case
from cyibm.errors import CaseError
from cyibm.kernels.lattice import BURIED, HALO, Lattice

Value = TypeVar("Value")


def lattice_of(case: Case) -> Lattice:
    grid = case.grid
    periodic = [case._is_periodic(axis) for axis in range(grid.ndim)]
    return Lattice(grid.cells, grid.centre, grid.spacing, periodic)


def ghost_reach(case: Case) -> float:
    """How far, in the coarsest cells, a ghost node's stencil can lie from it."""
    return 2 * HALO + getattr(case.numerics.reconstruction, "radius", 2)


class Partition:
    """This process's part of the `whole` domain; with no communicator, all of it.

    Its `lattice` holds the layers along `axis` that it `owns`, and an overlap that `exchange`
    copies from their owners. The overlap is wide enough to build every ghost that the owned cells
    read. Bodies are not cut: every rank moves them all alike.
    """

    def __init__(self, case: Case, comm: Any = None) -> None:
        self._grid, self.whole = case.grid, lattice_of(case)
        self.rank: int = 0 if comm is None else comm.Get_rank()
        self.ranks: int = 1 if comm is None else comm.Get_size()
        self._comm, self.axis = comm, _cut_axis(case, self.whole, self.ranks)
        cells = self.whole.cells[self.axis]
        self._cuts = [cells * rank // self.ranks for rank in range(self.ranks + 1)]
        self._overlap = HALO if self.ranks > 1 else 0
        if case.bodies and self.ranks > 1:
            stretch = self.whole.coarsest / self.whole.spacing[self.axis]
            self._overlap += math.ceil((ghost_reach(case) + 1) * stretch)
        layers = self._layers_of(self.rank)
        self.layers = layers % cells  # each layer's index in the domain
        self.owned = slice(*(cut - layers[0] for cut in self._cuts[self.rank : self.rank + 2]))
        self.lattice = self.whole if self.ranks == 1 else self._slab(case, layers)
        self._sends = [(to, run) for to in range(self.ranks) for run in self._runs(self.rank, to)]
        self._receipts = [
            (by, run) for by in range(self.ranks) for run in self._runs(by, self.rank)
        ]

    def coordinates(self) -> list[np.ndarray]:
        """The cell centres of `lattice` along each axis."""
        centres = list(self._grid.coordinates())
        centres[self.axis] = centres[self.axis][self.layers]
        return centres

    def has_side(self, axis: int, high: bool) -> bool:
        """Whether that end of `lattice` is a side of the domain, and not a cut."""
        if axis != self.axis or self.ranks == 1:
            return True
        end = self.whole.cells[axis] - 1 if high else 0
        return not self.whole.periodic[axis] and self.layers[-1 if high else 0] == end

    def cell_of(self, node: int) -> tuple[int, ...]:
        """The domain's cell at, or nearest to, a node."""
        cell = self.lattice.indices(node).clip(0, np.subtract(self.lattice.cells, 1))
        cell[self.axis] = self.layers[cell[self.axis]]
        return tuple(cell[: self.lattice.ndim])

    def owns_points(self, points: np.ndarray) -> np.ndarray:
        axis, cells = self.axis, self.whole.cells[self.axis]
        layer = (points[:, axis] - self.whole.centre[axis]) / self.whole.spacing[axis] + cells / 2
        return np.searchsorted(self._cuts[1:-1], layer, side="right") == self.rank

    def owns_nodes(self, nodes: np.ndarray) -> np.ndarray:
        layer = self.lattice.indices(nodes)[:, self.axis]
        return (self.owned.start <= layer) & (layer < self.owned.stop)

    def own(self, values: np.ndarray) -> np.ndarray:
        """The owned part of an array [..., i, j(, k)] over the cells of `lattice`."""
        return values[self.window(self.owned)]

    def window(self, layers: slice | np.ndarray) -> tuple[Any, ...]:
        """The index that takes some layers from an array [..., i, j(, k)]."""
        return (..., layers, *[slice(None)] * (self.whole.ndim - 1 - self.axis))

    def without_overlap(self, kind: np.ndarray) -> np.ndarray:
        """The kinds of node, with those that other ranks own marked as buried."""
        if self.ranks == 1:
            return kind
        kind = kind.copy()
        layers = self._by_layer(kind)
        if self.owned.start:
            layers[: HALO + self.owned.start] = BURIED
        if self.owned.stop < len(self.layers):
            layers[HALO + self.owned.stop :] = BURIED
        return kind

    def exchange(self, values: np.ndarray) -> None:
        """Fill the overlap of an array [..., node]."""
        if self.ranks == 1:
            return
        layers, first = self._by_layer(values), HALO - self.lattice.start[self.axis]
        requests, arrivals = [], []
        for rank, (_, place, count) in self._receipts:
            target = layers[HALO + place : HALO + place + count]
            arrivals.append((target, np.empty_like(target)))
            requests.append(self._comm.Irecv(arrivals[-1][1].ravel("K"), rank))
        for rank, (layer, _, count) in self._sends:
            parcel = layers[first + layer : first + layer + count].copy("K")
            requests.append(self._comm.Isend(parcel.ravel("K"), rank))
        for request in requests:
            request.Wait()
        for target, parcel in arrivals:
            target[...] = parcel

    def everyones(self, value: Value) -> list[Value]:
        """The value that each rank gives."""
        return [value] if self.ranks == 1 else self._comm.allgather(value)

    def assembled(self, owned: np.ndarray, rows: np.ndarray) -> np.ndarray:
        """All the rows of a table, of which each rank has those that its mask marks."""
        if self.ranks == 1:
            return rows
        mine, table = np.zeros((2, len(owned), *rows.shape[1:]))
        mine[owned] = rows
        self._comm.Allreduce(mine, table)
        return table

    def gathered(self, values: np.ndarray) -> np.ndarray:
        """The whole domain's array [i, j(, k)], from each rank's owned part."""
        return values if self.ranks == 1 else np.concatenate(self.everyones(values), self.axis)

    def slabs(self, values: np.ndarray) -> Iterator[tuple[tuple[Any, ...], np.ndarray]]:
        """On rank 0, each rank's owned part and its window, one at a time. Elsewhere nothing."""
        if self.rank:
            self._comm.Ssend(np.ascontiguousarray(values), 0)
            return
        for rank, (low, high) in enumerate(zip(self._cuts, self._cuts[1:], strict=False)):
            if rank:
                shape = list(values.shape)
                shape[self.axis] = high - low
                values = np.empty(shape, values.dtype)
                self._comm.Recv(values, rank)
            yield self.window(slice(low, high)), values

    def _by_layer(self, values: np.ndarray) -> np.ndarray:
        return np.moveaxis(self.lattice.padded(values), self.axis - 3, 0)

    def _layers_of(self, rank: int) -> np.ndarray:
        """Past a periodic side they count on."""
        low, high = self._cuts[rank] - self._overlap, self._cuts[rank + 1] + self._overlap
        if not self.whole.periodic[self.axis]:
            low, high = max(low, 0), min(high, self._cuts[-1])
        return np.arange(low, high)

    def _runs(self, owner: int, holder: int) -> list[tuple[int, int, int]]:
        """One rank's layers in another's overlap: (first layer, its place there, count)."""
        layers, (low, high) = self._layers_of(holder), self._cuts[owner : owner + 2]
        runs = []
        for lap in range(layers[0] // self._cuts[-1], layers[-1] // self._cuts[-1] + 1):
            shift = lap * self._cuts[-1]
            first, last = max(low + shift, layers[0]), min(high + shift, layers[-1] + 1)
            if first < last and (lap or owner != holder):
                runs.append((first - shift, first - layers[0], last - first))
        return runs

    def _slab(self, case: Case, layers: np.ndarray) -> Lattice:
        grid, axis = case.grid, self.axis
        cells, centre, start = list(grid.cells), list(grid.centre), [0] * grid.ndim
        centre[axis] += (layers[0] + layers[-1] + 1 - cells[axis]) / 2 * grid.spacing[axis]
        cells[axis], start[axis] = len(layers), int(layers[0])
        return Lattice(cells, centre, grid.spacing, self.whole.periodic, start, grid.cells)


def _cut_axis(case: Case, whole: Lattice, ranks: int) -> int:
    """The axis with the most cells. An `Outside` has no copies past a periodic side."""
    endless = ranks > 1 and not all(body.shape._is_bounded for body in case.bodies)
    axes = [axis for axis in whole.axes if not (endless and whole.periodic[axis])]
    if not axes:
        raise CaseError("an Outside in a wholly periodic box cannot be shared out; use one rank")
    axis = max(axes, key=lambda axis: (whole.cells[axis], axis))
    if whole.cells[axis] < ranks:
        raise CaseError(
            f"{ranks} ranks cannot share the {whole.cells[axis]} cells along {'xyz'[axis]}; "
            "use fewer ranks"
        )
    return axis
