"""What the solver hands to the rest of the package."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from cyibm.case.case import Case
from cyibm.solver.bodies.placement import Poses
from cyibm.solver.measure.history import History
from cyibm.solver.measure.surface import ByMotion, WallValues


@dataclass(frozen=True)
class Record:
    """All of a run but its fields, in the user's units."""

    case: Case
    poses: Poses
    surfaces: ByMotion[WallValues]
    masses: np.ndarray
    serials: tuple[int, ...]  # numbers that bodies keep when others are added or removed
    steps: int
    history: History
    is_steady: bool  # `run_to_steady` converged on this very flow
    # On each face of the sides that have patches. Only a snapshot's record has them.
    mass_fluxes: dict[str, np.ndarray] = field(default_factory=dict)

    @cached_property
    def index_of(self) -> dict[int, int]:
        """Each body's place in the case, by its serial number."""
        return {serial: index for index, serial in enumerate(self.serials)}
