"""The time step that joins the gas, the sides, the walls and the bodies' motion."""

import itertools
import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from cyibm.case.case import Case
from cyibm.errors import CaseError
from cyibm.geometry.frames import cross
from cyibm.kernels.lattice import FRESH, GAS
from cyibm.solver import coupling, failures
from cyibm.solver.checkpoint import Checkpoint, Tallies
from cyibm.solver.contacts import Collisions
from cyibm.solver.evaluation import GasArrays
from cyibm.solver.fluid import Fluid, PositivityLost
from cyibm.solver.ghosts import fill_fresh
from cyibm.solver.immersion import Immersion, classified, require_gas
from cyibm.solver.initial import initial_gas
from cyibm.solver.memory import release_freed, require_room
from cyibm.solver.partition import Partition
from cyibm.solver.placement import Placement, Poses
from cyibm.solver.record import Record
from cyibm.solver.recorder import Recorder
from cyibm.solver.resolution import thin_places
from cyibm.solver.rigid import Kinematics, Mechanics
from cyibm.solver.scales import Scales
from cyibm.solver.setting import Setting
from cyibm.solver.sides import Halo
from cyibm.solver.skin import PRESSURE_FORCE, PRESSURE_TORQUE, VISCOUS_FORCE, VISCOUS_TORQUE

_MOST_HALVINGS = 6
_RAMP_STEPS = 4
_COLLAPSE = 1e-9  # a step this much shorter than the first means that the run has stalled


class Solver:
    """Between calls it holds a whole step, with its ghost nodes and halo filled.

    A step is Strang-split: half a step of the bodies, a whole step of the gas round them, and the
    bodies' second half. So `immersion` is half a step behind moving bodies; `solid` and `gas`
    catch up on copies.
    """

    def __init__(
        self, case: Case, threads: int, comm: Any = None, saved: Checkpoint | None = None
    ) -> None:
        require_room(case, 1 if comm is None else comm.Get_size())
        if saved is None:
            self._start(case, Partition(case, comm), threads)
        else:
            saved.require_fit(case)
            self._resume(Setting(case, Partition(case, comm), saved.scales, threads), saved)
        release_freed()

    def _start(self, case: Case, partition: Partition, threads: int) -> None:
        self.time, self.steps, self._serials = 0.0, 0, tuple(range(len(case.bodies)))
        mechanics = Mechanics(case)
        bodies = mechanics.at_start(self.time)
        placement, kind = _placed(case, partition, mechanics.poses(bodies), threads)

        gas, ambient = initial_gas(case, partition, partition.lattice.interior(kind) != GAS)
        extremes = [(part.min(), part.max()) for part in (gas.density, gas.pressure)]
        density, pressure = np.swapaxes(partition.everyones(extremes), 0, 1)
        scales = Scales.suited_to(density, pressure, case.gas.gas_constant)
        setting = Setting(case, partition, scales, threads)
        self.fluid = Fluid(setting, gas)
        del gas
        self._adopt(mechanics, bodies, Immersion(setting, placement, kind), Halo(setting, kind))
        self.tallies = Tallies(
            ambient, self.fluid.stable_step(kind), self._gas_mass(), 0, len(case.bodies)
        )
        self._recorder = Recorder(ambient)
        self._recorder.measure(self.immersion, self.fluid.state)
        self._recorder.append(self.time, mechanics.summary(bodies))
        self._require_weight(setting, mechanics, bodies, self._recorder)

    def _resume(self, setting: Setting, saved: Checkpoint) -> None:
        record, self.tallies = saved.record, replace(saved.tallies)
        self.time, self.steps = float(record.times[-1]), record.steps
        self._serials = record.serials
        poses = record.skins[1].poses  # where the gas last met the bodies
        placement, kind = _placed(setting.case, setting.partition, poses, setting.threads)
        self.fluid = Fluid(setting, saved.state_on(setting.partition))
        immersion, halo = Immersion(setting, placement, kind), Halo(setting, kind)
        self._adopt(Mechanics(setting.case), saved.bodies, immersion, halo)
        histories = record.times, record.loads, record.paths, record.readings
        self._recorder = Recorder(self.tallies.ambient, histories)
        self._recorder.measure(immersion, self.fluid.state)

    def checkpoint(self) -> Checkpoint:
        """With views of the cells that this process owns."""
        state = list(self.fluid.own(self.fluid.state))
        return Checkpoint(self.record(), self.bodies, self.setting.scales, self.tallies, state)

    def change(self, case: Case, sources: np.ndarray) -> None:
        """Go on with other bodies or sides. Body n was body `sources[n]`; -1 is a new one."""
        if self.setting.partition.ranks > 1:
            raise CaseError("a run across MPI ranks cannot be edited; save it, and edit it on one")
        before = [self.case.bodies[n] if n >= 0 else None for n in sources]
        same = np.array([old is new for old, new in zip(before, case.bodies, strict=True)], bool)
        mechanics = Mechanics(case)
        bodies = mechanics.at_start(self.time).with_rows(same, self.bodies, sources)
        since = bodies.since.copy()
        for index, (old, new) in enumerate(zip(before, case.bodies, strict=True)):
            if old is not None and old.motion is new.motion:
                since[index] = self.bodies.since[sources[index]]
        bodies = mechanics.driven(replace(bodies, since=since), self.time)

        setting = Setting(case, Partition(case), self.setting.scales, self.threads)
        placement, kind = _placed(case, setting.partition, mechanics.poses(bodies), self.threads)
        state = self.fluid.state.copy()
        # The old gas speaks for the uncovered nodes, even where a body now covers it.
        former = self.immersion.kind.copy()
        self.fluid.own(former)[self.fluid.own((former != GAS) & (kind == GAS))] = FRESH
        fill_fresh(setting, None, former, state)
        immersion, halo = Immersion(setting, placement, kind), Halo(setting, kind)
        recorder = self._recorder.rearranged(sources, immersion, state, mechanics.summary(bodies))
        self._require_weight(setting, mechanics, bodies, recorder)

        self.fluid.state, self._recorder = state, recorder
        unused = itertools.count(self.tallies.bodies_seen)
        self._serials = tuple(self._serials[n] if n >= 0 else next(unused) for n in sources)
        self._adopt(mechanics, bodies, immersion, halo)
        self.tallies.bodies_seen, self.tallies.first_mass = next(unused), self._gas_mass()

    @property
    def case(self) -> Case:
        return self.setting.case

    @property
    def threads(self) -> int:
        return self.setting.threads

    def solid(self) -> np.ndarray:
        kind = self.immersion.kind
        if self.setting.moving.any():
            kind = self._caught_up()[2]
        kind = self.fluid.own(kind)
        return (kind != GAS) & (kind != FRESH)

    def gas(self) -> GasArrays:
        if not self.setting.moving.any():
            return self.fluid.gas()
        placement, _, kind = self._caught_up()
        state = self.fluid.state.copy()
        fill_fresh(self.setting, placement, kind, state)
        return self.fluid.gas(state)

    def mass_drift(self) -> float:
        return self._gas_mass() / self.tallies.first_mass - 1

    def _caught_up(self) -> tuple[Placement, np.ndarray, np.ndarray]:
        return self.immersion.reclassified(self.immersion.placement.at(self._poses))

    def _gas_mass(self) -> float:
        gas = self.fluid.own(self.immersion.kind) == GAS
        mass = self.fluid.own(self.fluid.state)[0].sum(where=gas, dtype=float)
        return float(sum(self.setting.partition.everyones(mass)))

    def wall_flux(self) -> float:
        return self.immersion.wall_flux(self.fluid.state)

    def thin_places(self) -> Iterator[str]:
        for skin in self.immersion.skins:
            yield from thin_places(self.case, self.immersion.placement, skin, self.threads)

    def record(self) -> Record:
        kept = self._recorder
        histories = (each.view() for each in (kept.times, kept.loads, kept.paths, kept.readings))
        return Record(
            self.case,
            self._poses,
            kept.skins,
            self._mechanics.mass,
            self._serials,
            self.steps,
            *histories,
        )

    def forget_history(self, keep: int) -> None:
        self._recorder.forget(keep)

    def step(self, until: float = math.inf) -> None:
        """Take one step, shortened if need be so as not to pass `until`."""
        step = min(self._longest_step(), until - self.time)
        for halvings in itertools.count():
            try:
                if self.setting.moving.any():
                    step = self._advance_coupled(step)
                else:
                    self._advance_gas(step)
                    self._recorder.measure(self.immersion, self.fluid.state)
                break
            except PositivityLost as lost:
                # At a safe CFL number this means that waves sped up within the step.
                if self.case.numerics.cfl > failures.POSITIVE_CFL or halvings == _MOST_HALVINGS:
                    what = "density or pressure would not stay positive"
                    raise failures.blow_up(self.setting, what, lost.cell, self.time) from None
                step /= 2
        self.time = until if step == until - self.time else self.time + step
        self.steps += 1
        self._recorder.append(self.time, self._summary)

    def _adopt(
        self, mechanics: Mechanics, bodies: Kinematics, immersion: Immersion, halo: Halo
    ) -> None:
        self.setting = setting = immersion.setting
        self._mechanics, self.immersion, self._halo = mechanics, immersion, halo
        self._inertia_felt = np.ones(len(mechanics.mass))
        self._collisions = Collisions(setting, mechanics)
        self._set_bodies(bodies)
        self.fluid.adopt(setting)
        self._fill(self.fluid.state)

    def _set_bodies(self, bodies: Kinematics) -> None:
        self.bodies, self._poses = bodies, self._mechanics.poses(bodies)
        self._summary = self._mechanics.summary(bodies)

    def _longest_step(self) -> float:
        stable = self.fluid.stable_step(self.immersion.kind)
        if not stable > _COLLAPSE * self.tallies.first_step:
            cell = self.fluid.fastest_cell()
            raise failures.blow_up(self.setting, "the time step collapsed", cell, self.time)
        if self._mechanics.free.any():
            skin = self._recorder.skins[1]
            rates = coupling.response_rates(self.setting, self._mechanics, self.bodies, skin)
            if fault := failures.too_light(self.case, stable * rates):
                raise failures.stopped(fault, self.time)
            # A light body's acceleration, fed back to its wall a step late, would set it ringing.
            self._inertia_felt = 1 / (1 + (4 * stable * rates) ** 2)
            stable = min(stable, 1 / (rates.max() or 1 / stable))
        # Jumps in the initial state break into waves faster than any that it shows.
        return min((self.steps + 1) / _RAMP_STEPS, 1) * self.case.numerics.cfl * stable

    def _require_weight(
        self, setting: Setting, mechanics: Mechanics, bodies: Kinematics, recorder: Recorder
    ) -> None:
        stable = self.fluid.stable_step(self.immersion.kind)
        rates = coupling.response_rates(setting, mechanics, bodies, recorder.skins[1])
        if fault := failures.too_light(setting.case, stable * rates):
            raise CaseError(fault)

    def _advance_gas(self, step: float) -> None:
        self.tallies.limited_cells += self.fluid.advance(step, self.immersion, self._fill)

    def _advance_coupled(self, step: float) -> float:
        """Returns the step taken, which the bodies' speed may have shortened."""
        mechanics, start = self._mechanics, self.immersion
        loads = self._loads_about_pivots()
        while True:
            middle = mechanics.advanced(self.bodies, *loads, self.time, step / 2)
            longest = min(
                coupling.travel_step(self.setting, mechanics, each, step)
                for each in (self.bodies, middle)
            )
            if step <= longest:
                break
            step = max(0.99 * longest, step / 4)
        rates = np.array([middle.velocity - self.bodies.velocity, middle.spin - self.bodies.spin])
        rates *= 2 / step * self._inertia_felt[:, None]
        placement = start.placement.at(mechanics.poses(middle, rates))
        if mechanics.free.any():
            pull = mechanics.accelerations(middle, *loads)
            struck = self._collisions.resolved(middle, pull, placement, start.quadrature, step)
            if struck is not middle:
                middle, placement = struck, placement.at(mechanics.poses(struck, rates))
        mechanics.driven(middle, self.time + step)  # a user's function may fail: find out now

        self.immersion, touched, held = start.moved(placement, self.fluid.state)
        try:
            self._fill(self.fluid.state)
            self._advance_gas(step)
        except PositivityLost:
            self.immersion, self.fluid.state[:, touched] = start, held
            self._fill(self.fluid.state)
            raise
        self._recorder.measure(self.immersion, self.fluid.state)
        loads = self._loads_about_pivots()
        self._set_bodies(mechanics.advanced(middle, *loads, self.time + step / 2, step / 2))
        return step

    def _loads_about_pivots(self) -> tuple[np.ndarray, np.ndarray]:
        loads, rotation = self._recorder.latest_loads, self.immersion.placement.poses.rotation
        force = loads[:, PRESSURE_FORCE] + loads[:, VISCOUS_FORCE]
        arm = np.vecdot(rotation, self._mechanics.offset[:, None])
        return force, loads[:, PRESSURE_TORQUE] + loads[:, VISCOUS_TORQUE] - cross(arm, force)

    def _fill(self, state: np.ndarray) -> None:
        self.setting.partition.exchange(state)
        self.immersion.fill(state)
        self._halo.fill(state)


def _placed(
    case: Case, partition: Partition, poses: Poses, threads: int
) -> tuple[Placement, np.ndarray]:
    placement = Placement(partition.whole, [body.shape for body in case.bodies], poses)
    kind = classified(placement.over(partition.lattice), threads)
    require_gas(partition, kind)
    return placement, kind
