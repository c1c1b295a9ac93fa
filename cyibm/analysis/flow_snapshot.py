"""The flow at one instant."""

from typing import Self

import numpy as np

from cyibm.analysis.bodies import BodyView, body_views
from cyibm.analysis.fields import Flow, field_named
from cyibm.analysis.named import Named
from cyibm.analysis.probes import ProbeView, probe_views
from cyibm.analysis.sides import SideView, side_views
from cyibm.case.case import Case
from cyibm.solver.measure.record import Record
from cyibm.solver.present import present_gas, solid_nodes
from cyibm.solver.solver import Solver


def flow_of(solver: Solver) -> Flow:
    """A copy of the gas in the cells that this process owns."""
    gas, solid = present_gas(solver), solid_nodes(solver)
    for part in gas.parts:
        part[solid] = np.nan
    return Flow(solver.case, *gas)


class FlowSnapshot:
    """An immutable copy, which analysis, files and plots work on while the solver goes on."""

    def __init__(self, _flow: Flow, _record: Record) -> None:
        self._flow, self._record = _flow, _record

    @classmethod
    def _of(cls, solver: Solver) -> Self:
        flow, whole = flow_of(solver), solver.context.partition.gathered
        parts = whole(flow.density), tuple(map(whole, flow.velocity)), whole(flow.pressure)
        return cls(Flow(solver.case, *parts), solver.record_with_sides())

    @property
    def case(self) -> Case:
        """The `Case` that was being solved."""
        return self._record.case

    @property
    def time(self) -> float:
        """The time of this flow [s]."""
        return float(self._record.history.times[-1])

    @property
    def steps(self) -> int:
        """How many steps had been taken, in time or towards a steady state."""
        return self._record.steps

    @property
    def is_steady(self) -> bool:
        """Whether this is a flow on which `run_to_steady` converged."""
        return self._record.is_steady

    @property
    def solid(self) -> np.ndarray:
        """True at the nodes inside bodies; shaped like the fields."""
        return np.isnan(self._flow.density)

    @property
    def bodies(self) -> Named[BodyView]:
        """The bodies, by index or by name."""
        return body_views(lambda: self._record)

    @property
    def probes(self) -> Named[ProbeView]:
        """The probes, by index or by name."""
        return probe_views(lambda: self._record)

    @property
    def sides(self) -> Named[SideView]:
        """The domain's sides by name, each with its `mass_flow` and its walls' `surface`."""
        return side_views(self._flow, self._record)

    def field(self, name: str) -> np.ndarray:
        """A new array indexed [i, j(, k)], x first, with NaN inside bodies.

        Args:
            name: "density" [kg/m³]; "pressure", "total_pressure" [Pa]; "temperature",
                "total_temperature" [K]; "speed", "sound_speed", "velocity_x", "_y", "_z" [m/s];
                "mach"; "energy" [J/m³]; "entropy" [J/(kg K)]; "divergence", "vorticity",
                "vorticity_x", "_y", "_z" [1/s]; or "schlieren", the size of the density gradient
                [kg/m⁴].
        """
        return field_named(name).compute(self._flow)
