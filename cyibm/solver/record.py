"""What the solver hands to the rest of the package."""

from dataclasses import dataclass

import numpy as np

from cyibm.case.case import Case
from cyibm.solver.placement import Poses
from cyibm.solver.skin import SkinValues


@dataclass(frozen=True)
class Record:
    """All but the fields, in the user's units. Histories have a row per step, up to `steps`."""

    case: Case
    poses: Poses
    skins: tuple[SkinValues, ...]  # each body is in one of them
    masses: np.ndarray
    serials: tuple[int, ...]  # numbers that bodies keep when others are added or removed
    steps: int
    times: np.ndarray
    loads: np.ndarray  # [step, body, row, 3], as `Skin.measured` gives them
    paths: np.ndarray  # [step, body, row, 3], as `Mechanics.summary` gives them
    readings: np.ndarray  # [step, point, 5], as `Probes.measure` gives them
