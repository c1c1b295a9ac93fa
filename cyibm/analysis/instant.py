"""The flow at one instant."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from cyibm.analysis.bodies import BodyView, body_views
from cyibm.analysis.fields import Flow, field_named
from cyibm.analysis.named import Named
from cyibm.analysis.probes import ProbeView, probe_views
from cyibm.case.case import Case
from cyibm.solver.record import Record
from cyibm.solver.solver import Solver


def flow_of(solver: Solver) -> Flow:
    """A copy of the gas in the cells that this process owns."""
    gas, solid = solver.gas(), solver.solid()
    for part in gas.parts:
        part[solid] = np.nan
    return Flow(solver.case, *gas)


@dataclass(frozen=True, eq=False)
class Instant:
    """An immutable copy, which analysis, files and plots work on while the solver goes on."""

    _flow: Flow
    _record: Record

    @classmethod
    def _of(cls, solver: Solver) -> Self:
        flow, whole = flow_of(solver), solver.setting.partition.gathered
        parts = whole(flow.density), tuple(map(whole, flow.velocity)), whole(flow.pressure)
        return cls(Flow(solver.case, *parts), solver.record())

    @property
    def case(self) -> Case:
        return self._record.case

    @property
    def time(self) -> float:
        return float(self._record.times[-1])

    @property
    def steps(self) -> int:
        return self._record.steps

    @property
    def solid(self) -> np.ndarray:
        return np.isnan(self._flow.density)

    @property
    def bodies(self) -> Named[BodyView]:
        return body_views(lambda: self._record)

    @property
    def probes(self) -> Named[ProbeView]:
        return probe_views(lambda: self._record)

    def field(self, name: str) -> np.ndarray:
        """A new array indexed [i, j(, k)], x first, with NaN inside bodies."""
        return field_named(name).compute(self._flow)
