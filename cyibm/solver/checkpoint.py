"""All that a solver needs to go on with the very same bits."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from cyibm.case.case import Case
from cyibm.errors import CaseError
from cyibm.solver.bodies.rigid import Kinematics
from cyibm.solver.gas.scales import Scales
from cyibm.solver.grid.partition import Partition
from cyibm.solver.measure.record import Record


@dataclass
class Counters:
    """The single numbers that a run carries from step to step."""

    ambient: float  # the pressure on surfaces that no gas touches
    first_step: float = 0.0  # the stability limit at the start
    first_mass: float = 0.0  # of the gas, at the start or the last edit
    limited_cells: int = 0
    bodies_seen: int = 0  # how many serial numbers have been given out
    residual: float = math.inf


@dataclass(frozen=True)
class Checkpoint:
    """`state` lists the scaled conserved variables. Each is [i, j(, k)], in memory or in a file."""

    record: Record
    bodies: Kinematics
    scales: Scales
    counters: Counters
    state: list[Any]

    def state_on(self, partition: Partition) -> np.ndarray:
        """The layers that a partition holds. No others are read."""
        runs = np.split(partition.layers, np.flatnonzero(np.diff(partition.layers) != 1) + 1)
        windows = [partition.window(slice(int(run[0]), int(run[-1]) + 1)) for run in runs]
        return np.array(
            [np.concatenate([part[at] for at in windows], partition.axis) for part in self.state]
        )

    def require_fit(self, case: Case) -> None:
        """Refuse a case that cannot be this run's."""

        def essentials(case: Case) -> dict[str, object]:
            return {
                "grid": case.grid,
                "gas.gamma": case.gas.gamma,
                "gas.gas_constant": case.gas.gas_constant,
                "probes": case.probes,
                "number of bodies": len(case.bodies),
                "kinds of motion": [type(body.motion) for body in case.bodies],
            }

        saved = essentials(self.record.case)
        for name, value in essentials(case).items():
            if value != saved[name]:
                raise CaseError(
                    f"the case differs from the saved run in its {name}; keep them alike"
                )
