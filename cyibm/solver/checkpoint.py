"""All that a solver needs to go on with the very same bits."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from cyibm.solver.bodies.rigid import Kinematics
from cyibm.solver.gas.halo import Memories
from cyibm.solver.gas.scales import Scales
from cyibm.solver.grid.partition import Partition
from cyibm.solver.measure.record import Record


@dataclass
class Counters:
    """The single numbers that a run carries from step to step."""

    initial_pressure: float  # the mean, outside the regions
    first_step: float = 0.0  # the stability limit, at the start or the last change of the case
    first_mass: float = 0.0  # of the gas, likewise
    limited_cells: int = 0
    halved_steps: int = 0
    overdrawn_cells: int = 0
    crushed_cells: int = 0
    rarefied_cells: int = 0
    isentropic_cells: int = 0
    refilled_cells: int = 0
    bodies_seen: int = 0  # how many serial numbers have been given out
    settled_at: int = -1  # the step at which `run_to_steady` last ended well
    given_up_at: int = -1  # and that at which it last ended otherwise
    circulation: float = 0.0  # of the far field's vortex
    wall_lag: float = 0.0  # the time since the bodies stood where the gas last met them
    residual: float = math.inf
    changed_at: float = 0.0  # the time of the last change of the case
    was_steady: int = 0  # 1 if a steady state had been sought before such a change

    def sought_at(self, step: int) -> bool:
        """Whether `run_to_steady` ended at that step."""
        return step in (self.settled_at, self.given_up_at)


@dataclass(frozen=True)
class Checkpoint:
    """`state` lists the scaled conserved variables. Each is [i, j(, k)], in memory or in a file."""

    record: Record
    bodies: Kinematics
    scales: Scales
    counters: Counters
    state: list[Any]
    memories: Memories

    def state_on(self, partition: Partition) -> np.ndarray:
        """The layers that a partition holds. No others are read."""
        runs = np.split(partition.layers, np.flatnonzero(np.diff(partition.layers) != 1) + 1)
        windows = [partition.window(slice(int(run[0]), int(run[-1]) + 1)) for run in runs]
        return np.array(
            [np.concatenate([part[at] for at in windows], partition.axis) for part in self.state]
        )
