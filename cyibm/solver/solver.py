"""The time step."""

import itertools
import math
from dataclasses import dataclass, replace
from time import perf_counter

import numpy as np

from cyibm.case.case import Case
from cyibm.errors import CaseError
from cyibm.kernels.bodies.felt_loads import felt_loads
from cyibm.kernels.core.records import as_floats
from cyibm.kernels.flow.arguments import Stage
from cyibm.solver import failures
from cyibm.solver.bodies.coupling import Coupling
from cyibm.solver.checkpoint import Counters
from cyibm.solver.context import Context
from cyibm.solver.gas.fluid import Fluid, PositivityLost
from cyibm.solver.gas.halo import Halo
from cyibm.solver.gas.heating import Heating
from cyibm.solver.measure.record import Record
from cyibm.solver.measure.recorder import Recorder
from cyibm.solver.step_size import next_step, stable_step
from cyibm.solver.wall.immersed_boundary import ImmersedBoundary, Overwritten

_MOST_HALVINGS = 6
LOADS_MEMORY = 10  # whole steps, over which the account's part of the loads is averaged


@dataclass
class Solver:
    """A run between two steps, with its ghost nodes and halo filled.

    start.py builds one, and resume.py goes on from one with the same case or another.
    """

    context: Context
    fluid: Fluid
    halo: Halo
    heating: Heating
    boundary: ImmersedBoundary  # where the gas last met the bodies: half a step behind moving ones
    bodies: Coupling
    recorder: Recorder
    counters: Counters
    serials: tuple[int, ...]  # numbers that bodies keep when others are added or removed
    time: float = 0.0
    steps: int = 0
    last_step: tuple[float, np.ndarray] | None = None  # its length, and the nodes' kinds before it

    @property
    def case(self) -> Case:
        return self.context.case

    @property
    def is_steady(self) -> bool:
        """Whether `run_to_steady` ended well at this very step."""
        return self.counters.settled_at == self.steps

    def step(self, until: float = math.inf) -> None:
        """Take one step, shortened if need be so as not to pass `until`."""
        started, former_kind = perf_counter(), self.boundary.kind
        whole = stable_step(self, self.steps)
        step, until = next_step(self, whole, until)
        is_new_case = self.counters.changed_at == self.time and not self.counters.sought_at(
            self.steps
        )
        step, loads = self.advance(step, LOADS_MEMORY * whole, is_new_case)
        self.last_step = step, former_kind
        self.time = until if step == until - self.time else self.time + step
        self.steps += 1
        self.halo.catch_up(self.fluid.state, self.boundary.kind, self.time)
        self.recorder.append(self.time, self.bodies.paths, loads)
        self.context.team.note_step(perf_counter() - started)

    def advance(
        self, step: float, memory: float, is_new_case: bool = False
    ) -> tuple[float, np.ndarray]:
        """Move the gas and the bodies on, but not the clock. Returns the step taken, and the loads.

        The account's part of the loads is averaged over the time `memory`.
        """
        former, self.last_step = self.recorder.latest_loads, None
        self.follow_lift(step)
        for halvings in itertools.count():
            try:
                if self.context.has_motion:
                    step, exchanged = self._advance_gas_and_bodies(step)
                else:
                    exchanged = self._advance_gas(step)
                break
            except PositivityLost as lost:
                # At a safe CFL number this means that waves sped up within the step.
                if self.case.numerics.cfl > failures.POSITIVE_CFL or halvings == _MOST_HALVINGS:
                    what = "density or pressure would not stay positive"
                    raise failures.blow_up(self.context, what, lost.cell, self.time) from None
                step /= 2
        self.counters.halved_steps += halvings > 0
        self.counters.rarefied_cells += self.fluid.rarefied_cells
        felt = former if is_new_case else self.recorder.last_row("loads")
        return step, self._felt_loads(former, felt, exchanged, step / memory)

    def try_stage(self, cfl: float, weight: float) -> Stage:
        """A forward Euler stage that leaves the gas as it is, and gives it its loads.

        `weight` is the stage's in the mean of the account's part of them.
        """
        fluid, kind, former = self.fluid, self.boundary.kind, self.recorder.latest_loads
        step, self.last_step = cfl * fluid.stable_step(kind), None
        step = self.heating.longest_step(fluid.state, kind, self.time, step, fluid.paces)
        stage, counts = fluid.try_stage(self.time, step, self)
        self.counters.rarefied_cells += fluid.rarefied_cells
        exchanged = self._after_stages(counts, 0)
        # This account is of the present gas alone, so the former loads are moved along to it.
        felt = self.recorder.last_row("loads").copy()
        as_floats(felt)[...] += as_floats(self.recorder.latest_loads) - as_floats(former)
        self.recorder.revise(self._felt_loads(self.recorder.latest_loads, felt, exchanged, weight))
        return stage

    def follow_lift(self, step: float) -> None:
        """Let the far field's vortex do so, for a time."""
        if (vortex := self.context.far_vortex) is not None:
            loads, is_steady = self.recorder.latest_loads, self.fluid.paces is not None
            circulation = vortex.followed(self.counters.circulation, loads, step, is_steady)
            self.counters.circulation = circulation
            self.halo.carry(circulation)

    def _felt_loads(
        self, former: np.ndarray, felt: np.ndarray, exchanged: np.ndarray | None, weight: float
    ) -> np.ndarray:
        """`former` are the surfaces' loads before this step, and `felt` the bodies'."""
        context, loads = self.context, self.recorder.latest_loads
        if exchanged is None:
            return loads
        arms = context.centroids, self.boundary.placement.poses.rotation
        return felt_loads(loads, former, felt, exchanged, weight, context.sticky, *arms)

    def _advance_gas_and_bodies(self, step: float) -> tuple[float, np.ndarray | None]:
        """Strang splitting, Eq. (23):  U(n+1) = S_s(dt/2) S_f(dt) S_s(dt/2) U(n).

        S_s moves the solids and S_f the fluid; the paper's two half steps of S_f are one here.
        Returns the step taken, which the bodies' speed may have shortened, and what was exchanged.
        """
        before, state = self.boundary, self.fluid.state
        placed, balance = before.placement.poses, before.balance
        half = self.bodies.first_half_step(before, self.recorder.latest_loads, self.time, step)
        overwritten: list[Overwritten] = []
        if held := self.bodies.held(placed, half):
            before.take_motion(held)
        else:
            self.boundary, overwritten = before.moved(self.bodies.new_walls(half), state)
        if balance is not None and self.boundary.balance is not None:
            self.boundary.balance.open_ledger(balance, state, self.counters.wall_lag, half.step)
        try:
            self._fill_walls(state, self.time)
            self.halo.refill(state, self.boundary.kind, self.time, self.boundary.read_sides)
            exchanged = self._advance_gas(half.step)
        except (PositivityLost, CaseError):  # the second: a user's function has failed
            self.boundary = before
            before.take_motion(placed)
            for nodes, values in overwritten:
                state[:, nodes] = values
            self.fill(state, self.time)
            raise
        self.counters.wall_lag = half.step / 2
        loads, placed = self.recorder.latest_loads, self.boundary.placement.poses
        self.bodies.second_half_step(half, loads, placed, exchanged, self.time)
        return half.step, exchanged

    def _advance_gas(self, step: float) -> np.ndarray | None:
        return self._after_stages(self.fluid.advance(self.time, step, self), step)

    def _after_stages(self, counts: tuple[int, ...], step: float) -> np.ndarray | None:
        """Returns what the gas and the bodies have `exchanged`, if the wall keeps an account."""
        limited, overdrawn, isentropic, crushed = counts
        self.counters.limited_cells += limited
        self.counters.overdrawn_cells += overdrawn
        self.counters.isentropic_cells += isentropic
        self.counters.crushed_cells += crushed
        self.measure(step)
        if self.boundary.balance is None:
            return None
        return self.boundary.balance.exchanged(self.fluid.state, self.recorder.latest_ambient)

    def measure(self, ahead: float = 0) -> None:
        """Read the walls and the probes, from gas that is this far `ahead` of `time`."""
        self.recorder.measure(self.boundary, self.fluid.state, self.time + ahead)

    def fill(self, state: np.ndarray, time: float, elapsed: float = 0) -> None:
        """Write all that surrounds the gas: other ranks' layers, the ghost nodes, and the halo.

        For the state that ends a step, `elapsed` is that step's length.
        """
        self._fill_walls(state, time)
        self.halo.fill(state, self.boundary.kind, time, elapsed, self.fluid.paces)

    def fill_steady(self) -> None:
        """Fill round the present gas, with sides that take it to have been so for ever."""
        self._fill_walls(self.fluid.state, self.time)
        self.halo.fill_steady(self.fluid.state, self.boundary.kind, self.time)

    def _fill_walls(self, state: np.ndarray, time: float) -> None:
        self.context.partition.exchange(state)
        self.halo.fill_mirrors(state, self.boundary.kind, time, self.boundary.read_sides)
        self.boundary.fill(state)

    def record(self) -> Record:
        return Record(
            case=self.case,
            poses=self.bodies.poses,
            surfaces=self.recorder.surfaces,
            masses=self.bodies.mechanics.mass,
            serials=self.serials,
            steps=self.steps,
            history=self.recorder.history(),
            is_steady=self.is_steady,
        )

    def record_with_sides(self) -> Record:
        """Every rank must ask."""
        fluxes = self.halo.metering.mass_fluxes(self.fluid.state, self.boundary.kind, self.time)
        return replace(self.record(), mass_fluxes=fluxes)
