"""Cutting the domain into a slab for each MPI rank, and all that passes between the slabs."""

import functools
import math
import operator
from collections.abc import Iterator
from typing import Any, TypeVar

import numpy as np

from cyibm.case.boundaries import SIDES, SlipWall, Symmetry
from cyibm.case.case import Case
from cyibm.case.grid import Grid
from cyibm.case.numerics import ThreeStep
from cyibm.errors import CaseError
from cyibm.geometry.frames import spatial, turned_box
from cyibm.kernels.core.block import HALO, GridBlock
from cyibm.kernels.flow.sides import FURTHEST_SHIFT

Value = TypeVar("Value")
Addend = TypeVar("Addend", int, float, np.ndarray)


def block_of(case: Case) -> GridBlock:
    grid = case.grid
    periodic = [case._is_periodic(axis) for axis in range(grid.ndim)]
    block = GridBlock(grid.cells, grid.centre, grid.spacing, periodic, **_geometry(grid))
    if block.is_stretched:
        block.coarsest = _widest_at_walls(case)
    is_the_papers = isinstance(case.numerics.reconstruction, ThreeStep)  # it reads no images
    block.mirrors = [
        bool(block.halo[n // 2] and block.cells[n // 2] >= HALO and not is_the_papers)
        and all(
            isinstance(each, Symmetry | SlipWall) for each in case.boundaries._on(side).values()
        )
        for n, side in enumerate(SIDES)
    ]
    return block


def _geometry(grid: Grid) -> dict[str, Any]:
    faces = [each if grid._is_stretched(n) else None for n, each in enumerate(grid.faces())]
    return {"faces": faces, "axisymmetric": grid.axisymmetric}


def _widest_at_walls(case: Case) -> float:
    """Of the cells in or near the fixed bodies' boxes; of all cells, if a body moves."""
    grid, boxes = case.grid, [np.transpose(case.grid.core)]
    for body in case.bodies:
        origin, rotation = body._frame
        box = (turned_box(spatial(body.shape.bounds), rotation) + origin)[:, : grid.ndim]
        boxes.append(box if body.motion is None else np.transpose(grid.ranges))
    ends = np.rint(grid._indices(np.vstack(boxes))).astype(int)
    return max(
        np.diff(faces)[max(own.min() - HALO, 0) : own.max() + HALO + 1].max()
        for faces, own in zip(grid.faces(), ends, strict=True)
        if len(faces) > 2
    )


def ghost_reach(case: Case) -> float:
    """How far, in the coarsest cells, a ghost node's stencil can lie from it."""
    return 2 * HALO + case.numerics.reconstruction._stencil_radius


class Partition:
    """This process's part of the `domain`; with no communicator, all of it.

    The domain is cut into slabs along `axis`. `block` holds the layers of cells that this rank
    owns, and an overlap on either side that `exchange` copies from their owners:

        rank 0   [ owned      | overlap ]
        rank 1      [ overlap | owned      | overlap ]
        rank 2                   [ overlap | owned      ]

    The overlap is wide enough to build every ghost that the owned cells read. Bodies are not cut:
    every rank moves them all alike.
    """

    def __init__(self, case: Case, comm: Any = None) -> None:
        self._grid, self.domain = case.grid, block_of(case)
        self.rank: int = 0 if comm is None else comm.Get_rank()
        self.ranks: int = 1 if comm is None else comm.Get_size()
        self.comm, self.axis = comm, _cut_axis(case, self.domain, self.ranks)
        cells = self.domain.cells[self.axis]
        self._cuts = [cells * rank // self.ranks for rank in range(self.ranks + 1)]
        self._overlap = HALO if self.ranks > 1 else 0
        if case.bodies and self.ranks > 1:
            stretch = self.domain.coarsest / self.domain.spacing[self.axis]
            self._overlap += math.ceil((ghost_reach(case) + 1) * stretch)
        if not case._is_closed and self.ranks > 1:  # open sides read the gas along them
            self._overlap = max(self._overlap, FURTHEST_SHIFT + 1)
        layers = self._layers_of(self.rank)
        self.layers = layers % cells  # each layer's index in the domain
        self.owned = slice(*(cut - layers[0] for cut in self._cuts[self.rank : self.rank + 2]))
        self.block = self.domain if self.ranks == 1 else self._slab(case, layers)
        self._sends = [(to, run) for to in range(self.ranks) for run in self._runs(self.rank, to)]
        self._receipts = [
            (by, run) for by in range(self.ranks) for run in self._runs(by, self.rank)
        ]

    def coordinates(self) -> list[np.ndarray]:
        """The cell centres of `block` along each axis."""
        centres = list(self._grid.coordinates())
        centres[self.axis] = centres[self.axis][self.layers]
        return centres

    def mesh(self) -> list[np.ndarray]:
        """The same as read-only arrays, shaped like the cells of `block`."""
        centres = self.coordinates()
        return [np.broadcast_to(each, tuple(map(len, centres))) for each in np.ix_(*centres)]

    def has_side(self, axis: int, high: bool) -> bool:
        """Whether that end of `block` is a side of the domain, and not a cut."""
        if axis != self.axis or self.ranks == 1:
            return True
        end = self.domain.cells[axis] - 1 if high else 0
        return not self.domain.periodic[axis] and self.layers[-1 if high else 0] == end

    def cell_of(self, node: int) -> tuple[int, ...]:
        """The domain's cell at, or nearest to, a node."""
        cell = self.block.indices(node).clip(0, np.subtract(self.block.cells, 1))
        cell[self.axis] = self.layers[cell[self.axis]]
        return tuple(cell[: self.block.ndim])

    def owns_points(self, points: np.ndarray) -> np.ndarray:
        if self.ranks == 1:
            return _all_true(len(points))
        layer = self.domain.fractional_indices(points)[:, self.axis] + 0.5
        return np.searchsorted(self._cuts[1:-1], layer, side="right") == self.rank

    def owns_nodes(self, nodes: np.ndarray) -> np.ndarray:
        if self.ranks == 1:
            return _all_true(len(nodes))
        layer = self.block.indices(nodes)[:, self.axis]
        return (self.owned.start <= layer) & (layer < self.owned.stop)

    def own(self, values: np.ndarray) -> np.ndarray:
        """The owned part of an array [..., i, j(, k)] over the cells of `block`."""
        return values[self.window(self.owned)]

    def window(self, layers: slice | np.ndarray) -> tuple[Any, ...]:
        """The index that takes some layers from an array [..., i, j(, k)]."""
        return (..., layers, *[slice(None)] * (self.domain.ndim - 1 - self.axis))

    def exchange(self, values: np.ndarray) -> None:
        """Fill the overlap of an array [..., node]."""
        if self.ranks == 1:
            return
        first, requests, arrivals = HALO - self.block.start[self.axis], [], []
        # Along the last axis a variable's layers are one run of memory, and need no copying.
        for variable in values.reshape(-1, self.block.size):
            layers = self.block.padded(variable).T.swapaxes(0, 2 - self.axis)
            for rank, (_, place, count) in self._receipts:
                target = layers[HALO + place : HALO + place + count]
                parcel = np.ascontiguousarray(target)
                requests.append(self.comm.Irecv(parcel, rank))
                if parcel is not target:
                    arrivals.append((target, parcel))
            for rank, (layer, _, count) in self._sends:
                parcel = np.ascontiguousarray(layers[first + layer : first + layer + count])
                requests.append(self.comm.Isend(parcel, rank))
        for request in requests:
            request.Wait()
        for target, parcel in arrivals:
            target[...] = parcel

    def allgather(self, value: Value) -> list[Value]:
        """The value that each rank gives."""
        return [value] if self.ranks == 1 else self.comm.allgather(value)

    def summed(self, values: Addend) -> Addend:
        """Over all ranks, in their order."""
        return values if self.ranks == 1 else functools.reduce(operator.add, self.allgather(values))

    def anywhere(self, mask: np.ndarray) -> np.ndarray:
        """Where it is true on any rank."""
        return mask if self.ranks == 1 else np.any(self.comm.allgather(mask), axis=0)

    def assembled(self, owned: np.ndarray, rows: np.ndarray) -> np.ndarray:
        """The whole of a table of records, of which each rank gives the `rows` that it `owned`."""
        if self.ranks == 1:
            return rows
        mine, table = np.zeros((2, len(owned), *rows.shape[1:]), rows.dtype)
        mine[owned] = rows
        self.comm.Allreduce(mine.view(float), table.view(float))
        return table

    def gathered(self, values: np.ndarray) -> np.ndarray:
        """The whole domain's array [i, j(, k)], from each rank's owned part."""
        return values if self.ranks == 1 else np.concatenate(self.allgather(values), self.axis)

    def slabs(self, values: np.ndarray) -> Iterator[tuple[tuple[Any, ...], np.ndarray]]:
        """On rank 0, each rank's owned part and its window, one at a time. Elsewhere nothing."""
        if self.rank:
            self.comm.Ssend(np.ascontiguousarray(values), 0)
            return
        for rank, (low, high) in enumerate(zip(self._cuts, self._cuts[1:], strict=False)):
            if rank:
                shape = list(values.shape)
                shape[self.axis] = high - low
                values = np.empty(shape, values.dtype)
                self.comm.Recv(values, rank)
            yield self.window(slice(low, high)), values

    def _layers_of(self, rank: int) -> np.ndarray:
        """The layers that a rank holds. Past a periodic side their numbers run on unwrapped."""
        low, high = self._cuts[rank] - self._overlap, self._cuts[rank + 1] + self._overlap
        if not self.domain.periodic[self.axis]:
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

    def _slab(self, case: Case, layers: np.ndarray) -> GridBlock:
        grid, axis = case.grid, self.axis
        cells, start, periodic = list(grid.cells), [0] * grid.ndim, self.domain.periodic
        cells[axis], start[axis] = len(layers), int(layers[0])
        block = GridBlock(
            cells, grid.centre, grid.spacing, periodic, start, grid.cells, **_geometry(grid)
        )
        block.coarsest = self.domain.coarsest
        sides = enumerate(self.domain.mirrors)
        block.mirrors = [is_mirror and self.has_side(n // 2, bool(n % 2)) for n, is_mirror in sides]
        return block


@functools.lru_cache(64)
def _all_true(count: int) -> np.ndarray:
    """Read-only, since it is shared."""
    return np.frombuffer(b"\1" * count, bool)


def _cut_axis(case: Case, domain: GridBlock, ranks: int) -> int:
    """The axis with the most cells. With an `Outside`, which cannot repeat, not a periodic one."""
    endless = ranks > 1 and not all(body.shape._is_bounded for body in case.bodies)
    axes = [axis for axis in domain.axes if not (endless and domain.periodic[axis])]
    if not axes:
        raise CaseError("an Outside in a wholly periodic box cannot be shared out; use one rank")
    axis = max(axes, key=lambda axis: (domain.cells[axis], axis))
    if domain.cells[axis] < ranks:
        raise CaseError(
            f"{ranks} ranks cannot share the {domain.cells[axis]} cells along {'xyz'[axis]}; "
            "use fewer ranks"
        )
    return axis
