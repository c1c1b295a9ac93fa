"""The facts about a run that several checks need."""

from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np

from cyibm.analysis.bodies import BodyView, body_views
from cyibm.analysis.flow_snapshot import FlowSnapshot
from cyibm.case.boundaries import SIDES, Boundary, FarField, Inflow, Periodic
from cyibm.geometry.frames import spatial, turned_box
from cyibm.solver.solver import Solver


class Stream(NamedTuple):
    density: float
    velocity: np.ndarray
    pressure: float
    mach: float

    @property
    def speed(self) -> float:
        return float(np.linalg.norm(self.velocity))


class Survey:
    """Each fact is worked out when it is first asked for."""

    def __init__(self, solver: Solver) -> None:
        self.solver, self.case, self.grid = solver, solver.case, solver.case.grid
        record = solver.record()
        self.bodies = body_views(lambda: record)
        self.domain = np.transpose(self.grid.ranges)  # the low and the high corner

    @cached_property
    def flow(self) -> FlowSnapshot:
        return FlowSnapshot._of(self.solver)

    @cached_property
    def stream(self) -> Stream | None:
        """If the case is a tunnel: a side blows in the moving stream that it starts full of, or
        one that an edit has put in its place.
        """
        case, state = self.case, self.case.free_stream
        is_fed = any(
            isinstance(each, Inflow | FarField) for each in case.boundaries._all().values()
        )
        is_full = state == case.initial or (
            self.solver.counters.changed_at and case.initial.is_uniform and case.initial.mach()
        )
        if not (is_fed and state.is_uniform and is_full and state.mach(case.gas)):
            return None
        return Stream(*state._constants("a check"), state.mach(case.gas))

    def box(self, body: BodyView) -> np.ndarray:
        """The low and the high corner of a box round a body."""
        ndim, rotation = self.grid.ndim, np.eye(3)
        rotation[:ndim, :ndim] = body.rotation
        return turned_box(spatial(body.shape.bounds), rotation)[:, :ndim] + body.position

    def solids(self) -> Iterator[tuple[str, BodyView]]:
        """The bodies of finite size, with their labels."""
        for index, body in enumerate(self.bodies):
            if body.shape._is_bounded:
                yield self.case._label(index), body

    def sides(self) -> Iterator[tuple[str, int, int, Boundary]]:
        """The name, the axis, 1 if it is the high one, and the main condition of each side."""
        for name in self.case.boundaries:
            axis, high = divmod(SIDES.index(name), 2)
            condition = next(iter(self.case.boundaries._on(name).values()))
            if self.grid.cells[axis] > 1 and not isinstance(condition, Periodic):
                yield name, axis, high, condition
