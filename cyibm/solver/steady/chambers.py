"""What a steady state keeps of its start: the gas that is sealed in."""

import numpy as np

from cyibm.case.boundaries import (
    FarField,
    Inflow,
    Neumann,
    NoSlipWall,
    PressureOutlet,
    Reservoir,
    Wall,
)
from cyibm.case.case import Case
from cyibm.kernels.steady.chambers import label_chambers
from cyibm.solver.solver import Solver
from cyibm.solver.steady.responses import side_faces


def sets_pressure(case: Case) -> bool:
    setters = FarField | Inflow | Reservoir | PressureOutlet
    return any(isinstance(side, setters) for side in case.boundaries._all().values())


def _conducting_walls(case: Case) -> list[Wall]:
    """Those through which heat may pass."""
    surfaces = [*case.boundaries._all().values(), *(body.wall for body in case.bodies)]
    walls = [each for each in surfaces if isinstance(each, Wall) and each.temperature != Neumann()]
    return walls if case.gas.viscosity else []


def is_insulated(case: Case) -> bool:
    return not _conducting_walls(case)


def sets_temperature(case: Case) -> bool:
    """Whether a wall brings the gas to its own temperature and velocity."""
    return any(
        isinstance(wall, NoSlipWall) and wall.temperature._robin_form[0]
        for wall in _conducting_walls(case)
    )


def forgets_its_way(case: Case) -> bool:
    """Whether the steady state is the same by any way there, so that short cuts may be taken.

    In an insulated box it is not: the heat stays where the shocks and the friction left it.
    """
    return sets_pressure(case) or (case._is_closed and sets_temperature(case))


class SealedChambers:
    """The parts of the gas that reach no open side, with what they hold when this is made."""

    def __init__(self, solver: Solver) -> None:
        block = solver.context.block
        self._keeps_energy = is_insulated(solver.case) and not solver.case.heat_sources
        self.walls = walls = solver.boundary.wall_faces()
        labels = label_chambers(block, solver.boundary.kind, walls.keys)
        keys, beyond = side_faces(solver, walls)
        is_sealed = np.arange(labels.max() + 1) > 0
        is_sealed[labels[keys[solver.context.behind_wall[beyond] == 0] // 6]] = False
        self._nodes = np.flatnonzero(is_sealed[labels])
        self._labels = labels[self._nodes]
        cells = block.indices(self._nodes).T[: block.ndim]
        self._volumes = block.volumes()[tuple(cells)]
        self._mass, self._energy = (self._totals(solver.fluid.state[row]) for row in (0, -1))

    def restore(self, state: np.ndarray) -> bool:
        """Scale each one's density to the mass that it had, and if no heat passes, its energy.

        Returns whether there are any.
        """
        if not len(self._nodes):
            return False
        state[:, self._nodes] *= self._mass / self._totals(state[0])
        if self._keeps_energy:
            factors = self._energy / self._totals(state[-1])
            state[1:-1, self._nodes] *= np.sqrt(factors)
            state[-1, self._nodes] *= factors
        return True

    def _totals(self, values: np.ndarray) -> np.ndarray:
        """For each node, that of its chamber."""
        return np.bincount(self._labels, self._volumes * values[self._nodes])[self._labels]
