"""The time step that joins the gas, the sides and the walls."""

import math

import numpy as np

from cyibm.case.case import Case
from cyibm.errors import SolverError
from cyibm.kernels import nodes
from cyibm.kernels.lattice import GAS, Lattice
from cyibm.solver.fluid import Fluid, PositivityLost
from cyibm.solver.ghosts import Ghosts
from cyibm.solver.history import Series
from cyibm.solver.initial import initial_gas
from cyibm.solver.memory import release_freed, require_room
from cyibm.solver.placement import Placement, Poses
from cyibm.solver.probes import Probes
from cyibm.solver.record import Record
from cyibm.solver.resolution import thin_places
from cyibm.solver.scales import Scales
from cyibm.solver.sides import Halo
from cyibm.solver.skin import Quadrature, Skin
from cyibm.solver.wall_conditions import BodyWalls

POSITIVE_CFL = 1.0  # up to here, first-order fluxes keep density and pressure positive
_MOST_HALVINGS = 6
_RAMP_STEPS = 4
_COLLAPSE = 1e-9  # a step this much shorter than the first means that the run has stalled


def lattice_of(case: Case) -> Lattice:
    grid = case.grid
    periodic = [case._is_periodic(axis) for axis in range(grid.ndim)]
    return Lattice(grid.cells, grid.centre, grid.spacing, periodic)


class Solver:
    """Between calls it holds a whole step, with its ghost nodes and halo filled."""

    def __init__(self, case: Case, threads: int) -> None:
        require_room(case)
        self.case, self.threads = case, threads
        self.time, self.steps = 0.0, 0
        self.lattice = lattice = lattice_of(case)
        shapes = [body.shape for body in case.bodies]
        self.placement = placement = Placement(lattice, shapes, Poses.at_rest(case.bodies))
        self.kind = kind = np.zeros(lattice.size, np.uint8)
        blocks = np.arange(math.prod(placement.scene.blocks) if shapes else 0, dtype=np.intc)
        nodes.classify(placement.scene, blocks, kind, threads)

        gas, self._ambient = initial_gas(case, self.solid())
        scales = Scales.suited_to(gas.density, gas.pressure, case.gas.gas_constant)
        self.fluid = Fluid(case, lattice, scales, gas, threads)
        del gas
        walls = BodyWalls(case, scales)
        self._halo = Halo(case, lattice, kind, scales, threads)
        self.ghosts = Ghosts(case, placement, blocks, kind, walls, scales, threads)
        quadrature = Quadrature(shapes, placement)
        self._skin = Skin(case, placement, quadrature, kind, walls, scales, threads)
        self._probes = Probes(case, placement, kind, scales)
        self.warnings = list(thin_places(case, placement, self._skin, threads))

        self._times, self._loads, self._readings = Series(), Series(), Series()
        self._fill(self.fluid.state)
        self._first_step = self.fluid.stable_step(kind)[0]
        self._measure()
        release_freed()

    def solid(self) -> np.ndarray:
        return self.lattice.interior(self.kind) != GAS

    def wall_flux(self) -> float:
        leaks = self.ghosts.leaks(self.fluid.state)
        return float(leaks.mean()) if len(leaks) else 0.0

    def record(self) -> Record:
        histories = (series.view() for series in (self._times, self._loads, self._readings))
        return Record(self.case, self.placement.poses, self._skin_values, *histories)

    def step(self, until: float = math.inf) -> None:
        """Take one step, shortened if need be so as not to pass `until`."""
        cfl = self.case.numerics.cfl
        stable, node = self.fluid.stable_step(self.kind)
        if not stable > _COLLAPSE * self._first_step:
            raise self._failure("the time step collapsed", node)
        # Jumps in the initial state break into waves faster than any that it shows.
        ramp = min((self.steps + 1) / _RAMP_STEPS, 1)
        step = min(ramp * cfl * stable, until - self.time)
        for halvings in range(_MOST_HALVINGS + 1):
            try:
                self.fluid.advance(step, self.kind, self._fill)
                break
            except PositivityLost as lost:
                # At a safe CFL number this means that waves sped up within the step.
                if cfl > POSITIVE_CFL or halvings == _MOST_HALVINGS:
                    what = "density or pressure would not stay positive"
                    raise self._failure(what, lost.node) from None
                step /= 2
        self.time = until if step == until - self.time else self.time + step
        self.steps += 1
        self._measure()

    def _fill(self, state: np.ndarray) -> None:
        self.ghosts.fill(state)
        self._halo.fill(state)

    def _measure(self) -> None:
        self._skin_values = self._skin.measure(self.fluid.state)
        self._times.append(self.time)
        self._loads.append(self._skin.loads(self._skin_values, self._ambient))
        self._readings.append(self._probes.measure(self.fluid.state))

    def _failure(self, what: str, node: int) -> SolverError:
        grid, numerics = self.case.grid, self.case.numerics
        cell = self.lattice.indices(node)[: grid.ndim].clip(0, np.subtract(grid.cells, 1))
        place = ", ".join(f"{x[i]:.6g}" for x, i in zip(grid.coordinates(), cell, strict=True))
        if numerics.cfl > POSITIVE_CFL:
            remedy = f"lower Numerics.cfl from {numerics.cfl:g} to {POSITIVE_CFL:g} or less"
        elif numerics.precision == "single":
            remedy = 'use precision="double", which holds far smaller pressures in a fast stream'
        else:
            remedy = "lower Numerics.cfl, refine the grid, or check the conditions near that place"
        return SolverError(
            f"the flow blew up near ({place}) at time {self.time:.6g}, step {self.steps + 1}: "
            f"{what}. The last good state is kept; {remedy}"
        )
