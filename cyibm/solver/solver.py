"""The time step that joins the gas, the sides, the walls and the bodies' motion."""

import itertools
import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from cyibm.case.case import Case
from cyibm.errors import CaseError
from cyibm.kernels.lattice import FRESH, GAS
from cyibm.solver import coupling, failures
from cyibm.solver.contacts import Collisions
from cyibm.solver.evaluation import GasArrays
from cyibm.solver.fluid import Fluid, PositivityLost
from cyibm.solver.ghosts import fill_fresh
from cyibm.solver.immersion import Immersion, classified, require_gas
from cyibm.solver.initial import initial_gas
from cyibm.solver.memory import release_freed, require_room
from cyibm.solver.placement import Placement
from cyibm.solver.record import Record
from cyibm.solver.recorder import Recorder
from cyibm.solver.resolution import thin_places
from cyibm.solver.rigid import Kinematics, Mechanics
from cyibm.solver.scales import Scales
from cyibm.solver.setting import Setting, lattice_of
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

    def __init__(self, case: Case, threads: int) -> None:
        require_room(case)
        self.time, self.steps = 0.0, 0
        self._numbers = itertools.count()
        self._serials = tuple(next(self._numbers) for _ in case.bodies)
        mechanics = Mechanics(case)
        bodies = mechanics.at_start(self.time)
        placement, kind = _placed(case, mechanics, bodies, threads)

        gas, ambient = initial_gas(case, placement.scene.lattice.interior(kind) != GAS)
        scales = Scales.suited_to(gas.density, gas.pressure, case.gas.gas_constant)
        setting = Setting(case, scales, threads)
        self.fluid = Fluid(setting, gas)
        del gas
        self._adopt(
            setting, mechanics, bodies, Immersion(setting, placement, kind), Halo(setting, kind)
        )
        self._first_step = self.fluid.stable_step(kind)[0]
        self._recorder = Recorder(ambient)
        self._recorder.measure(self.immersion, self.fluid.state)
        self._recorder.append(self.time, mechanics.summary(bodies))
        self._require_weight(setting, mechanics, bodies, self._recorder)
        release_freed()

    def change(self, case: Case, sources: np.ndarray) -> None:
        """Go on with other bodies or sides. Body n was body `sources[n]`; -1 is a new one."""
        before = [self.case.bodies[n] if n >= 0 else None for n in sources]
        same = np.array([old is new for old, new in zip(before, case.bodies, strict=True)], bool)
        mechanics = Mechanics(case)
        bodies = mechanics.at_start(self.time).with_rows(same, self.bodies, sources)
        since = bodies.since.copy()
        for index, (old, new) in enumerate(zip(before, case.bodies, strict=True)):
            if old is not None and old.motion is new.motion:
                since[index] = self.bodies.since[sources[index]]
        bodies = mechanics.driven(replace(bodies, since=since), self.time)

        setting = Setting(case, self.setting.scales, self.threads)
        placement, kind = _placed(case, mechanics, bodies, self.threads)
        state = self.fluid.state.copy()
        # The old gas speaks for the uncovered nodes, even where a body now covers it.
        sources_of_gas = np.where(
            (self.immersion.kind != GAS) & (kind == GAS), FRESH, self.immersion.kind
        )
        fill_fresh(setting, None, sources_of_gas.astype(np.uint8), state)
        immersion, halo = Immersion(setting, placement, kind), Halo(setting, kind)
        recorder = self._recorder.rearranged(sources, immersion, state, mechanics.summary(bodies))
        self._require_weight(setting, mechanics, bodies, recorder)

        self.fluid.state, self._recorder = state, recorder
        self._serials = tuple(self._serials[n] if n >= 0 else next(self._numbers) for n in sources)
        self._adopt(setting, mechanics, bodies, immersion, halo)

    @property
    def case(self) -> Case:
        return self.setting.case

    @property
    def threads(self) -> int:
        return self.setting.threads

    def solid(self) -> np.ndarray:
        kind = self.immersion.kind
        if self.setting.moving.any():
            kind = self.immersion.reclassified(self._poses)[2]
        kind = self.setting.lattice.interior(kind)
        return (kind != GAS) & (kind != FRESH)

    def gas(self) -> GasArrays:
        if not self.setting.moving.any():
            return self.fluid.gas()
        placement, _, kind = self.immersion.reclassified(self._poses)
        state = self.fluid.state.copy()
        fill_fresh(self.setting, placement, kind, state)
        return self.fluid.gas(state)

    def mass_drift(self) -> float:
        return self._gas_mass() / self._first_mass - 1

    def _gas_mass(self) -> float:
        interior = self.setting.lattice.interior
        gas = interior(self.immersion.kind) == GAS
        return float(interior(self.fluid.state)[0].sum(where=gas, dtype=float))

    def wall_flux(self) -> float:
        return self.immersion.wall_flux(self.fluid.state)

    def thin_places(self) -> Iterator[str]:
        for skin in self.immersion.skins:
            yield from thin_places(self.case, self.immersion.placement, skin, self.threads)

    def record(self) -> Record:
        kept = self._recorder
        histories = (each.view() for each in (kept.times, kept.loads, kept.paths, kept.readings))
        return Record(
            self.case, self._poses, kept.skins, self._mechanics.mass, self._serials, *histories
        )

    def step(self, until: float = math.inf) -> None:
        """Take one step, shortened if need be so as not to pass `until`."""
        step = min(self._longest_step(), until - self.time)
        for halvings in itertools.count():
            try:
                if self.setting.moving.any():
                    step = self._advance_coupled(step)
                else:
                    self.fluid.advance(step, self.immersion, self._fill)
                    self._recorder.measure(self.immersion, self.fluid.state)
                break
            except PositivityLost as lost:
                # At a safe CFL number this means that waves sped up within the step.
                if self.case.numerics.cfl > failures.POSITIVE_CFL or halvings == _MOST_HALVINGS:
                    what = "density or pressure would not stay positive"
                    raise failures.blow_up(self.setting, what, lost.node, self.time) from None
                step /= 2
        self.time = until if step == until - self.time else self.time + step
        self.steps += 1
        self._recorder.append(self.time, self._summary)

    def _adopt(
        self,
        setting: Setting,
        mechanics: Mechanics,
        bodies: Kinematics,
        immersion: Immersion,
        halo: Halo,
    ) -> None:
        self.setting, self._mechanics, self.immersion, self._halo = (
            setting,
            mechanics,
            immersion,
            halo,
        )
        self._inertia_felt = np.ones(len(mechanics.mass))
        self._collisions = Collisions(setting, mechanics)
        self._set_bodies(bodies)
        self.fluid.adopt(setting)
        self._fill(self.fluid.state)
        self._first_mass = self._gas_mass()

    def _set_bodies(self, bodies: Kinematics) -> None:
        self.bodies, self._poses = bodies, self._mechanics.poses(bodies)
        self._summary = self._mechanics.summary(bodies)

    def _longest_step(self) -> float:
        stable, node = self.fluid.stable_step(self.immersion.kind)
        if not stable > _COLLAPSE * self._first_step:
            raise failures.blow_up(self.setting, "the time step collapsed", node, self.time)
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
        stable = self.fluid.stable_step(self.immersion.kind)[0]
        rates = coupling.response_rates(setting, mechanics, bodies, recorder.skins[1])
        if fault := failures.too_light(setting.case, stable * rates):
            raise CaseError(fault)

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
        if mechanics.free.any():
            placement = Placement(
                self.setting.lattice, self.setting.shapes, mechanics.poses(middle)
            )
            accelerations = mechanics.accelerations(middle, *loads)
            middle = self._collisions.resolved(
                middle, accelerations, placement, start.quadrature, step
            )
        mechanics.driven(middle, self.time + step)  # a user's function may fail: find out now

        self.immersion, touched, held = start.moved(
            mechanics.poses(middle, rates), self.fluid.state
        )
        try:
            self._fill(self.fluid.state)
            self.fluid.advance(step, self.immersion, self._fill)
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
        return force, loads[:, PRESSURE_TORQUE] + loads[:, VISCOUS_TORQUE] - np.cross(arm, force)

    def _fill(self, state: np.ndarray) -> None:
        self.immersion.fill(state)
        self._halo.fill(state)


def _placed(
    case: Case, mechanics: Mechanics, bodies: Kinematics, threads: int
) -> tuple[Placement, np.ndarray]:
    shapes = [body.shape for body in case.bodies]
    placement = Placement(lattice_of(case), shapes, mechanics.poses(bodies))
    kind = classified(placement, threads)
    require_gas(placement, kind)
    return placement, kind
