"""All that a solver needs to go on with the very same bits."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from cyibm.case.case import Case
from cyibm.errors import CaseError
from cyibm.solver.partition import Partition
from cyibm.solver.record import Record
from cyibm.solver.rigid import Kinematics
from cyibm.solver.scales import Scales


@dataclass
class Tallies:
    """The single numbers that a run carries from step to step."""

    ambient: float  # the pressure on surfaces that no gas touches
    first_step: float = 0.0
    first_mass: float = 0.0
    limited_cells: int = 0
    bodies_seen: int = 0
    residual: float = math.inf


@dataclass(frozen=True)
class Checkpoint:
    """`state` has a scaled conserved variable per item, [i, j(, k)]: an array, or one in a file."""

    record: Record
    bodies: Kinematics
    scales: Scales
    tallies: Tallies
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
