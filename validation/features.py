"""Random cases from all the features, put through edits, restarts and exports in any order.

Two simulations take the same steps and edits. One is left alone otherwise. Its twin is also looked
at, saved and loaded, recorded and resumed, and takes its edits by `Simulation.load` where it can.
They must keep the same bits. A new feature goes into drawn_cases.py, or becomes a move here.
"""

import contextlib
import itertools
import tempfile
import traceback
import warnings
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib import pyplot
from scipy.integrate import quad

import cyibm as ib
from validation.bench import Bench, table
from validation.drawn_cases import Draw

OURS = ib.CaseError, ib.SolverError
_MOST_SLOWING = 100  # steps taken, over those that sound would need
Edit = Callable[[ib.Simulation], object]


class Game:
    def __init__(self, seed: int, folder: Path) -> None:
        self.draw, self._paths = Draw(seed), (folder / str(n) for n in itertools.count())
        case = self.draw.case()
        self.sim, self.twin = ib.Simulation(case, 1), ib.Simulation(case, self.draw.pick([1, 2]))

    def play(self, count: int) -> None:
        moves = [self.step, self.run, self.run, self.settle, self.edit, self.edit, self.reload]
        moves += [self.record, self.restart, self.edit_nothing, self.look, self.export, self.forget]
        for move in [*(self.draw.pick(moves) for _ in range(count)), self.look, self.step]:
            move()
            _require_same(self.sim, self.twin, move.__name__)

    def step(self) -> None:
        count = self.draw.pick([1, 3, 12])
        with _conserving(self.sim):
            self._both(lambda sim: sim.step(count))

    def run(self) -> None:
        until, steady = self._soon(), self.draw.pick([None, None, 1e-2])
        with _conserving(self.sim):
            self._both(
                lambda sim: sim.run(until, callback=_against_stalls(sim, until), steady=steady)
            )

    def settle(self) -> None:
        self._both(lambda sim: sim.run_to_steady(max_steps=25))

    def edit(self) -> None:
        before, edit = self.sim.snapshot(), self._an_edit()
        if not self._both(edit):
            _require_same(self.sim, before, "a refused edit")
        for old, new in itertools.product(before.bodies, self.sim.bodies):
            if old._serial == new._serial:
                np.testing.assert_array_equal(new.history.force, old.history.force)

    def reload(self) -> None:
        """A change by `load` is the same as the live edit, where there is one."""
        draw, case = self.draw, self.sim.case
        name, body, wall = draw.pick(draw.side_names()), draw.body(), draw.wall()
        side, motion, bodies = draw.side(name), draw.motion(), list(case.bodies)
        choices: list[tuple[dict[str, Any], Edit | None]] = [
            (
                {"boundaries": case.boundaries | {name: side}},
                lambda s: s.set_boundaries({name: side}),
            ),
            ({"bodies": [body, *bodies]}, lambda s: s.add_body(body, 0)),
            ({"grid": case.grid.refined(draw.between(0.8, 1.2))}, None),
            ({"gas": draw.gas(), "numerics": draw.numerics()}, None),
            ({"probes": draw.several(draw.probe, [0, 2]), "ambient_pressure": 1.1}, None),
            ({"heat_sources": draw.several(draw.heat_source, [0, 1])}, None),
        ]
        if bodies:
            with contextlib.suppress(ib.CaseError):
                changed = [*bodies[:-1], bodies[-1].replace(wall=wall, motion=motion)]
                choices.append(
                    ({"bodies": changed}, lambda s: s.change_body(-1, wall=wall, motion=motion))
                )
            choices.append(({"bodies": bodies[1:]}, lambda s: s.remove_body(0)))
        changes, live = draw.pick(choices)
        try:
            self.twin = self._loaded(self.twin, **changes)
        except ib.CaseError:
            return
        if live:
            live(self.sim)
        else:
            self.sim = self._loaded(self.sim, **changes)

    def record(self) -> None:
        """A recorded run is edited, stopped and resumed."""
        until, edit, folder = self._soon(), self._an_edit(), next(self._paths)
        first, self.twin = self.sim.steps, self._loaded(self.twin, end_time=until)
        self.sim, given = self._loaded(self.sim, end_time=until), self.twin.case

        def editing(sim: ib.Simulation) -> bool:
            if sim.steps == first + 2:
                with contextlib.suppress(ib.CaseError):
                    edit(sim)
            return sim is self.twin and sim.steps == first + 4

        def recorded(sim: ib.Simulation) -> None:
            if sim is self.sim:
                return sim.run(callback=editing)
            ib.record_run(sim, folder, callback=editing)
            cases = (
                [sim.case]
                if _has_functions(sim.case) or _has_functions(given)
                else [None, given, sim.case]
            )
            try:
                self.twin = ib.resume_run(folder, self.draw.pick(cases), threads=1)
            except ib.SolverError:
                self.twin = ib.Simulation.load(ib.open_run(folder)._latest(), sim.case, 1)
                raise

        self._both(recorded)
        if self.draw.chance(0.3):
            ib.open_run(folder).export_vtk(next(self._paths), ["mach"])

    def restart(self) -> None:
        self.twin = self._loaded(self.twin)

    def edit_nothing(self) -> None:
        twin = self.twin
        twin.set_boundaries(dict(twin.case.boundaries))
        for index, (view, body) in enumerate(zip(twin.bodies, twin.case.bodies, strict=True)):
            twin.move_body(index, view.position, view.angle_deg)
            twin.change_body(index, shape=body.shape, wall=body.wall, motion=body.motion)

    def look(self) -> None:
        twin = self.twin
        failed = [each for each in twin.check() if each.kind == "check_failed"]
        assert not failed, failed
        assert twin._repr_html_()
        for side in twin.sides:
            assert np.isfinite([side.mass_flow, *side.force, side.heat_rate]).all(), side
        for body in twin.bodies:
            assert np.isfinite([*body.force, *body.centroid]).all(), body
            with contextlib.suppress(ib.CaseError):  # there may be no stream, or too few steps
                body.statistics()
        if self.draw.chance(0.2):
            pyplot.close(twin.plot(self.draw.pick(["schlieren", "mach", "temperature"])))

    def export(self) -> None:
        (folder := next(self._paths)).mkdir()
        self.twin.snapshot().write_tables(folder)
        if not _has_functions(case := self.twin.case):
            ib.write_case(case, folder / "case.toml")
            assert ib.read_case(folder / "case.toml") == case
            compile(ib.case_script(case), "script", "exec")

    def forget(self) -> None:
        self._both(lambda sim: sim.forget_history(2))

    def _an_edit(self) -> Edit:
        draw, count = self.draw, len(self.sim.bodies)
        body, index, name = draw.body(), draw.pick(range(count + 1)), draw.pick(draw.side_names())
        side, key = draw.side(name), draw.pick(["shape", "wall", "motion", "motion", "position"])
        edits: list[Edit] = [lambda sim: sim.set_boundaries({name: side})]
        edits += [lambda sim: sim.add_body(body, index)] * (count < 3)
        if index < count:
            edits += [lambda sim: sim.change_body(index, **{key: getattr(body, key)})] * 3
            edits += [lambda sim: sim.move_body(index, body.position, body.angle_deg)]
            edits += [lambda sim: sim.remove_body(index)]
        return draw.pick(edits)

    def _both(self, action: Edit) -> bool:
        """Whether it went through. If not, both must end with the same error, and one of ours."""
        errors = []
        for sim in (self.sim, self.twin):
            try:
                action(sim)
                errors.append(None)
            except OURS as error:
                errors.append(str(error))
        assert errors[0] == errors[1], errors
        return errors[0] is None

    def _soon(self) -> float:
        return self.sim.time + self.draw.between(0.05, 0.5)

    def _loaded(self, sim: ib.Simulation, **changes: Any) -> ib.Simulation:
        sim.save(path := next(self._paths))
        is_needed = changes or _has_functions(sim.case)
        return ib.Simulation.load(
            path, sim.case.replace(**changes) if is_needed else None, sim.threads
        )


def _has_functions(case: ib.Case) -> bool:
    try:
        return not ib.case_script(case)
    except ib.CaseError:
        return True


def _require_same(one: Any, other: Any, move: str) -> None:
    def numbers(run: Any) -> Iterator[Any]:
        yield [run.time, run.steps]
        yield from map(run.field, ("density", "velocity_x", "velocity_y", "pressure"))
        for body in run.bodies:
            yield from (getattr(body.history, name) for name in ("position", "velocity", "force"))
        yield from (probe.history("pressure") for probe in run.probes)

    for mine, theirs in zip(numbers(one), numbers(other), strict=True):
        np.testing.assert_array_equal(mine, theirs, f"after {move}")


def _against_stalls(sim: ib.Simulation, until: float) -> Edit:
    most = sim.steps + _MOST_SLOWING * (1 + (until - sim.time) / min(sim.case.grid.spacing) * 3)

    def watch(sim: ib.Simulation) -> None:
        assert sim.steps < most, f"stalled at time {sim.time}"

    return watch


@contextlib.contextmanager
def _conserving(sim: ib.Simulation) -> Iterator[None]:
    """A closed box keeps its mass, and its energy but for the sources', where nothing else acts."""

    def totals() -> np.ndarray:
        return np.array(
            [np.nansum(sim.field(n) * case.grid.volumes()) for n in ("density", "energy")]
        )

    case, start = sim.case, sim.time
    before = totals()
    yield
    is_tight = not case.bodies or case.numerics.reconstruction == ib.LeastSquares()
    if not (case._is_closed and is_tight) or any(body.motion for body in case.bodies):
        return
    gains, within = totals() - before, 1e-9 if case.numerics.precision == "double" else 1e-4
    assert abs(gains[0]) < within * before[0], f"the mass changed by {gains[0] / before[0]}"
    walls = [*case.boundaries._all().values(), *(body.wall for body in case.bodies)]
    if not case.gravity and all(
        getattr(w, "temperature", ib.Neumann()) == ib.Neumann() for w in walls
    ):
        heat = sum(_energy(source.power, start, sim.time) for source in case.heat_sources)
        assert abs(gains[1] - heat) < within * before[1], f"gained {gains[1]}, and not {heat}"


def _energy(power: Any, start: float, end: float) -> float:
    if not callable(power):
        return power * (end - start)
    times = [start, *(t for t in getattr(power, "times", ()) if start < t < end), end]
    return sum(quad(power, *piece)[0] for piece in itertools.pairwise(times))


def play(seed: int, moves: int) -> None:
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings():
        for expected in (ib.ResolutionWarning, ib.SetupWarning):
            warnings.simplefilter("ignore", expected)
        warnings.filterwarnings("error", category=RuntimeWarning)
        Game(seed, Path(folder)).play(moves)


def fault(seed: int, moves: int) -> str:
    try:
        play(seed, moves)
    except Exception:
        return traceback.format_exc()
    return ""


def report(bench: Bench) -> Iterator[str]:
    seeds, moves = range(3000, 3000 + bench.size(20, 500)), 20
    failed = [seed for seed in seeds if bench.kept(fault, seed, moves)]
    bench.expect("the number of games that failed", len(failed), high=0)
    row = len(seeds), moves, ", ".join(map(str, failed)) or "none"
    yield from table(["Cases", "Moves on each", "Seeds that failed"], [row])
    yield from (bench.kept(fault, seed, moves) for seed in failed[:3])
