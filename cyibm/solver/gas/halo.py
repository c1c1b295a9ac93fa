"""Filling the halo from the conditions on the domain's sides."""

import math
from typing import Any

import numpy as np

from cyibm.case.boundaries import SIDES
from cyibm.case.case import Case
from cyibm.case.differences import differences
from cyibm.kernels.core.block import GAS
from cyibm.kernels.core.records import PRIMITIVE
from cyibm.kernels.flow.sides import fill_sides
from cyibm.solver.context import Context
from cyibm.solver.gas.side_fluxes import Metering
from cyibm.solver.gas.sides import Faces, Side, side_for
from cyibm.solver.gas.zones import face_parts

# What sides have learnt of the flow: by a side's name, a scaled `PRIMITIVE` for each of its faces,
# shaped like the grid's fields but with a layer for each of the side's conditions.
Memories = dict[str, np.ndarray]

Choice = tuple[bool, ...]  # of the sides, in their usual order
_ALL = (True,) * len(SIDES)


def _blank_memory(case: Case, side: str) -> np.ndarray:
    shape = list(case.grid.cells)
    shape[SIDES.index(side) // 2] = len(case.boundaries._on(side))
    return np.zeros(shape, PRIMITIVE)


def _layer_of(memory: np.ndarray, faces: Faces) -> np.ndarray:
    return memory.swapaxes(0, axis := SIDES.index(faces.side) // 2)[faces.number, None].swapaxes(
        0, axis
    )


class Halo:
    """The nodes past the domain's sides."""

    def __init__(
        self,
        context: Context,
        kind: np.ndarray,
        circulation: float = 0,
        former: tuple[Case, Memories] | None = None,
    ) -> None:
        """`former` is the case of a run that this goes on from, with what its sides had learnt."""
        self._context, self._sides = context, list[Side]()
        for axis in context.block.axes:  # in this order, so that later sides fill the corners
            for name in SIDES[2 * axis : 2 * axis + 2]:
                self._add(name, kind)
        self.metering = Metering(context, self._sides)
        self._remembering = [side for side in self._sides if side.has_memory]
        if former is not None:
            self._recall(*former)
        self._kernels, self._changing = [side.kernel for side in self._sides], self._sides
        self._chosen: dict[tuple[Choice, bool], list[Any]] = {}
        self._time: float | None = None
        self.carry(circulation)

    def carry(self, circulation: float) -> None:
        """Give the far field's vortex, if it has one, this strength."""
        for side in self._sides if self._context.far_vortex else ():
            side.carry(circulation)

    def fill(
        self,
        state: np.ndarray,
        kind: np.ndarray,
        time: float,
        elapsed: float = 0,
        paces: np.ndarray | None = None,
    ) -> None:
        """With time `elapsed`, the sides that average the flow take this state in first.

        With local steps, their clocks run at the greatest of their cells' `paces`.
        """
        if elapsed or self._time is None:
            for side in self._remembering:
                pace = 1.0 if paces is None else float(paces[side.faces.edges].max(initial=1))
                if paces is not None:
                    pace = max(self._context.partition.allgather(pace))
                side.remember(state, kind, time, elapsed * pace, paces is None)
        self._fill(self._kernels, state, kind, time)
        self._time = time

    def fill_steady(self, state: np.ndarray, kind: np.ndarray, time: float) -> None:
        """The same, as if the sides had averaged this state for ever."""
        for side in self._remembering:
            side.remember(state, kind, time, math.inf, False)
        self._fill(self._kernels, state, kind, time)
        self._time = time

    def fill_mirrors(
        self, state: np.ndarray, kind: np.ndarray, time: float, chosen: Choice = _ALL
    ) -> None:
        """Fill the `chosen` sides that are mirrors, across which ghosts' stencils read the gas."""
        if kernels := self._kernels_of(chosen, True):
            self._fill(kernels, state, kind, time)

    def refill(self, state: np.ndarray, kind: np.ndarray, time: float, chosen: Choice) -> None:
        """For a state that has changed only beside the `chosen` sides since its last `fill`."""
        if self._context.far_vortex is not None:  # it may carry a new circulation
            chosen = _ALL
        if kernels := self._kernels_of(chosen, False):
            self._fill(kernels, state, kind, time)

    def catch_up(self, state: np.ndarray, kind: np.ndarray, time: float) -> None:
        """A step that lands on a chosen time may differ from its last stage's time by rounding."""
        if time != self._time:
            self.fill(state, kind, time)

    def memories(self) -> Memories:
        """Those of the whole domain. Every rank must ask."""
        found: Memories = {}
        for side in self._remembering:
            faces = side.faces
            whole = found.setdefault(faces.side, _blank_memory(self._context.case, faces.side))
            own = self._context.partition.owns_nodes(faces.edges[: len(faces.points)])
            for indices, memory in self._context.partition.allgather(
                (faces.indices[own], side.memory[own])
            ):
                _layer_of(whole, faces).flat[indices] = memory
        return found

    def _kernels_of(self, chosen: Choice, mirrors_only: bool) -> list[Any]:
        if (kernels := self._chosen.get((chosen, mirrors_only))) is None:
            mirrors = self._context.block.mirrors
            kernels = self._chosen[chosen, mirrors_only] = [
                side.kernel
                for side in self._sides
                if chosen[n := SIDES.index(side.faces.side)] and (mirrors[n] or not mirrors_only)
            ]
        return kernels

    def _fill(self, kernels: list[Any], state: np.ndarray, kind: np.ndarray, time: float) -> None:
        if self._changing:
            for side in self._changing:
                side.bring_to(time)
            self._changing = [side for side in self._changing if side.varies]
        fill_sides(kernels, state, kind, self._context.threads)

    def _add(self, name: str, kind: np.ndarray) -> None:
        case, partition = self._context.case, self._context.partition
        axis, high = divmod(SIDES.index(name), 2)
        edges, indices, is_face = self._lines(axis, bool(high))
        parts, so_far = face_parts(case, name), 0
        for number, (label, condition) in enumerate(case.boundaries._on(name).items()):
            shares, centres = parts[number]
            chosen, so_far = (
                (shares[indices] > 0) & partition.has_side(axis, bool(high)),
                so_far + shares,
            )
            own, corners = chosen & is_face, chosen & ~is_face
            row_of = np.zeros(len(centres), np.intp)
            row_of[indices[own]] = np.arange(own.sum())
            faces = Faces(
                side=name,
                number=number,
                indices=indices[own],
                shares=shares[indices[own]],
                weights=shares[indices[own]] / so_far[indices[own]],
                points=centres[indices[own]],
                is_gas=kind[edges[own]] == GAS,
                edges=np.concatenate([edges[own], edges[corners]]),
                rows=np.concatenate([np.arange(own.sum()), row_of[indices[corners]]]),
            )
            self._sides.append(side_for(self._context, condition, label, faces))

    def _recall(self, old: Case, memories: Memories) -> None:
        """A condition keeps its memory if it keeps its kind and its place in its side's list."""
        case = self._context.case
        for side in self._remembering if old.grid == case.grid else ():
            name, number = side.faces.side, side.faces.number
            before, after = (
                [*each.boundaries._on(name).values()][number:][:1] for each in (old, case)
            )
            if name in memories and before and type(before[0]) is type(after[0]):
                side.memory[...] = _layer_of(memories[name], side.faces).ravel()[side.faces.indices]
                side.is_new = bool(differences(before[0], after[0]))

    def _lines(self, axis: int, high: bool) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """For each line of nodes that runs out through a side: its last node inside, its face's
        index in the whole side, and whether it passes through that face and not through the halo.
        """
        block, partition = self._context.block, self._context.partition
        ranges = [
            np.arange(-halo * (other < axis), cells + halo * (other < axis))
            for other, (halo, cells) in enumerate(zip(block.halo, block.cells, strict=True))
        ]
        ranges[axis] = np.array([block.cells[axis] - 1 if high else 0])
        cells = np.stack([each.ravel("F") for each in np.meshgrid(*ranges, indexing="ij")], axis=1)
        nearest = np.where(
            block.periodic, cells % block.cells, cells.clip(0, np.subtract(block.cells, 1))
        )
        is_face = (nearest == cells).all(axis=1)
        nearest[:, partition.axis] = partition.layers[nearest[:, partition.axis]]
        nearest[:, axis], shape = 0, list(block.domain_cells)
        shape[axis] = 1
        indices = np.asarray(np.ravel_multi_index(nearest.T, shape))
        return (cells + block.halo) @ block.stride, indices, is_face
