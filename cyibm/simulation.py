"""The one object that users drive."""

import itertools
import os
import signal
import warnings
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Self

import numpy as np
from annotated_types import Ge, Le
from numpy.typing import ArrayLike

from cyibm.analysis.bodies import BodyView, body_views
from cyibm.analysis.ghost_nodes import GhostNodes, ghost_nodes
from cyibm.analysis.named import Named
from cyibm.analysis.probes import ProbeView, probe_views
from cyibm.analysis.shocks import ShockFit
from cyibm.analysis.sides import SideView
from cyibm.case.body import Body
from cyibm.case.case import Case
from cyibm.case.summary import facts_of, html_table
from cyibm.checks import Expect, Flag, Function, NonNegative, Positive, Threads, checked
from cyibm.cores import cores_each, threads_from_environment, usable_cores
from cyibm.errors import CaseError, ResolutionWarning, SetupWarning
from cyibm.findings.checking import findings, mistakes
from cyibm.findings.finding import Finding
from cyibm.interrupts import held_signals
from cyibm.io.shared_store import SharedStore
from cyibm.io.snapshot_file import opened_checkpoint, write_snapshot
from cyibm.kernels.core import machine
from cyibm.progress import progress_bar, step_counter
from cyibm.snapshot import Snapshot
from cyibm.solver.changed_bodies import PLACE, Lineage
from cyibm.solver.grid.team import Team
from cyibm.solver.measure.history_size import require_room_for_history
from cyibm.solver.measure.record import Record
from cyibm.solver.measure.steadiness import measured_step
from cyibm.solver.present import gas_mass, gas_momentum, solid_nodes
from cyibm.solver.resume import change, resume
from cyibm.solver.start import start
from cyibm.solver.steady.search import TOLERANCE, Search, Taken
from cyibm.solver.wall.resolution import thin_places
from cyibm.steady import SteadyResult, require_similar, seek_steady_state, step_in_words

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Callback = Callable[["Simulation"], object]

GivenCase = Annotated[Case, Expect("a Case; read_case(path) makes one from a file")]
_Callback = Annotated[Function | None, Expect("a function that takes the simulation")]
_Steps = Annotated[int, Ge(0), Expect("a whole number of steps")]
_MOST_WARNINGS = 3  # of thin places: a bed of particles has hundreds


class Simulation:
    """A case being solved.

    Args:
        case: The `Case`.
        threads: How many to use. The results are the same for any number. Default: all cores,
            or fewer whenever that is faster.
        comm: An mpi4py communicator, whose ranks share the grid and must all make the same calls.
            Default: none.

    Example:
        >>> sim = ib.Simulation(ib.gallery.shock_tube())
        >>> sim.run()
        >>> sim.time
        0.2
        >>> print(f"{sim.field('pressure')[240, 0]:.3f}")  # exactly 0.3031
        0.303
    """

    # Takes the run, and how many of its history's first rows are about to go.
    _before_forgetting: Callable[[Record, int], None] | None = None

    def __init__(self, case: Case, threads: int | None = None, comm: Any = None) -> None:
        self._solver = start(checked(case, GivenCase, "case"), _team(threads, comm), comm)
        self._warn_of_thin_places(stacklevel=3)
        for finding in mistakes(self._solver):
            warnings.warn(str(finding), SetupWarning, stacklevel=2)

    @classmethod
    def load(
        cls,
        path: str | os.PathLike[str],
        case: Case | None = None,
        threads: int | None = None,
        comm: Any = None,
    ) -> Self:
        """Go on from a snapshot file, to the same bits as if the run had never stopped.

        Args:
            path: A file from `save`, or from a run's folder.
            case: Give it if it holds Python functions, which no file can, or to go on with other
                sides, bodies, probes, heat, numerics or grid. What differs from the saved case
                changes as in a live edit, or is refused by name. Default: the saved case.
            threads, comm: As for `Simulation`, with the same defaults.
        """
        sim = cls.__new__(cls)
        with opened_checkpoint(Path(path)) as saved:
            case = checked(case or saved.record.case, GivenCase, "case")
            sim._solver = resume(case, saved, _team(threads, comm), comm)
        return sim

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write a NetCDF snapshot that `load` goes on from. It appears whole or not at all.

        Args:
            path: The file, which is replaced if it exists.
        """
        self._save(Path(path))

    @property
    def case(self) -> Case:
        """The `Case`, with any edits made since the start."""
        return self._solver.case

    @property
    def threads(self) -> int:
        """How many threads the solver may use."""
        return self._solver.context.team.most

    @property
    def time(self) -> float:
        """The time that the flow has reached [s]."""
        return self._solver.time

    @property
    def steps(self) -> int:
        """How many steps have been taken, in time or towards a steady state."""
        return self._solver.steps

    @property
    def limited_cells(self) -> int:
        """How many times so far the positivity limiter has given a cell first-order fluxes."""
        return self._solver.counters.limited_cells

    @property
    def limiters(self) -> dict[str, int]:
        """How many times so far each safeguard has acted. The last two cost conservation.

        "positivity" is `limited_cells`. "halved_step" counts steps for which that was not enough.
        "rarefied" counts cells near a vacuum whose viscosity was lowered.
        "isentropic" counts cells on fixed walls whose supersonic expansion made false entropy.
        "refilled" is 0, unless the run was begun by a release that let gas into empty gaps.
        "overdrawn" counts cells that held too little to give back a wall's excess flux, and
        "crushed" those that could not take what a moving body owed them, as when a pocket closes.
        """
        counters = self._solver.counters
        return {
            "positivity": counters.limited_cells,
            "halved_step": counters.halved_steps,
            "rarefied": counters.rarefied_cells,
            "isentropic": counters.isentropic_cells,
            "refilled": counters.refilled_cells,
            "overdrawn": counters.overdrawn_cells,
            "crushed": counters.crushed_cells,
        }

    @property
    def residual(self) -> float:
        """The flow's relative change in the time that sound takes to cross the domain.

        Only a run with `steady` measures it, every 50 steps. It is infinite before that, after
        an edit, and while the flow only waits for a change that is still to come.
        """
        return self._solver.counters.residual

    @property
    def solid(self) -> np.ndarray:
        """True at the nodes inside bodies; shaped like the fields."""
        return self._solver.context.partition.gathered(solid_nodes(self._solver))

    @property
    def bodies(self) -> Named[BodyView]:
        """The bodies, by index or by name."""
        return body_views(self._solver.record)

    @property
    def probes(self) -> Named[ProbeView]:
        """The probes, by index or by name."""
        return probe_views(self._solver.record)

    @property
    def sides(self) -> Named[SideView]:
        """The domain's sides now, by name, each with its `mass_flow` and its walls' `surface`."""
        return self.snapshot().sides

    def run(
        self,
        until: float | None = None,
        progress: bool | None = None,
        *,
        callback: Callback | None = None,
        steady: float | None = None,
    ) -> None:
        """Step to a time. Ctrl-C stops after the step under way, and the run can go on from there.

        Args:
            until: The time to reach exactly [s]. Default: the case's `end_time`.
            progress: Whether to show a progress bar. Default: after two seconds, in a terminal or
                a notebook.
            callback: A function of the simulation, called after every step. It stops the run by
                returning True. Default: none.
            steady: Stop once `residual` is below this, and no side, source or motion has a change
                still to come. Default: never.
        """
        until = self.case.end_time if until is None else checked(until, NonNegative, "until")
        callback = checked(callback, _Callback, "callback")
        steady = None if steady is None else checked(steady, Positive, "steady")
        if callback is None and steady is None:  # either may end the run early
            require_room_for_history(self._solver, until)
        bar = progress_bar(self, until, self._for_first_rank(progress))
        with bar as show, held_signals(signal.SIGINT) as signals:
            while self.time < until and not self._is_interrupted(signals):
                residual = None
                if steady is None:
                    self._solver.step(until)
                elif (residual := measured_step(self._solver, until, steady)) is not None:
                    self._solver.counters.residual = residual
                show()
                if asks_to_stop(callback and callback(self)):
                    break
                if residual is not None and self.residual < (steady or 0):  # an edit resets it
                    break

    def run_to_steady(
        self,
        tolerance: float = TOLERANCE,
        max_steps: int | None = None,
        progress: bool | None = None,
        *,
        callback: Callback | None = None,
        start: "Simulation | None" = None,
        implicit: bool = True,
    ) -> SteadyResult:
        """Go to the steady state by the quickest way. See that the result has `converged`.

        The flow on the way is not a true one. So `time` stays as it is, and so do the histories,
        but for their last row, which gets the new values. A transient can follow.

        Args:
            tolerance: The most by which the loads and the gas may change in the last third of the
                steps, or have still to drift, as a fraction. Default 3e-3.
            max_steps: The most to take, on all the grids together. Default: no limit but its own.
            progress: Whether to show the grid, the residual and the loads. Default: as for `run`.
            callback: As for `run`. While a coarser grid is in use, the simulation has that one's
                loads, and a recent copy of its flow. Default: none.
            start: A `Simulation` of a similar case, whose flow a new one starts from. Default:
                none.
            implicit: False takes explicit steps alone, which are far slower and need far less
                memory. Default True.
        """
        tolerance = checked(tolerance, Positive, "tolerance")
        most = None if max_steps is None else checked(max_steps, _Steps, "max_steps")
        callback = checked(callback, _Callback, "callback")
        implicit = checked(implicit, Flag, "implicit")
        if not isinstance(start, Simulation | None):
            raise CaseError("start must be a Simulation, such as the last point of a polar")
        if start is not None:
            require_similar(self.case, start.case)
        solver, counts = self._solver, itertools.count(1)
        similar = None if start is None else start._solver

        def new_search() -> Search:
            return Search(solver, tolerance, similar, implicit, bool(callback))

        def after_step(taken: Taken) -> bool:
            show(next(counts), lambda: step_in_words(taken))
            is_stopped = asks_to_stop(callback and callback(self))
            return self._is_interrupted(signals) or is_stopped

        counter = step_counter(self._for_first_rank(progress))
        with counter as show, held_signals(signal.SIGINT) as signals:
            return seek_steady_state(solver, new_search, most, after_step)

    def step(self, n: int = 1) -> None:
        """Take some steps, whatever the case's `end_time`.

        Args:
            n: How many. Default 1.
        """
        with held_signals(signal.SIGINT) as signals:
            for _ in range(checked(n, _Steps, "n")):
                if self._is_interrupted(signals):
                    break
                self._solver.step()

    def add_body(self, body: Body, index: int | None = None) -> BodyView:
        """Put a body into the flow as it is now, and return its view. The gas it covers is lost.

        Args:
            body: The `Body`.
            index: Its place in the list of bodies. Default: the end.
        """
        bodies = list(self.case.bodies)
        place = Annotated[int, Ge(0), Le(len(bodies)), Expect(f"a place from 0 to {len(bodies)}")]
        index = len(bodies) if index is None else checked(index, place, "index")
        lineages = self._lineages()
        bodies.insert(index, body)
        lineages.insert(index, Lineage(-1))
        self._change(lineages, bodies=bodies)
        return self.bodies[index]

    def remove_body(self, body: int | str) -> None:
        """Take a body out of the flow. The gas around fills its place.

        Args:
            body: Its index or its name.
        """
        index, bodies, lineages = (
            self._view_of(body)._index,
            list(self.case.bodies),
            self._lineages(),
        )
        del bodies[index], lineages[index]
        self._change(lineages, bodies=bodies)

    def move_body(self, body: int | str, position: Any = None, angle_deg: Any = None) -> None:
        """Put a body somewhere else at once. It keeps its velocity and its history.

        Its springs go with it, unless it has a `rest_position` or a `rest_angle_deg`.

        Args:
            body: Its index or its name.
            position: Its new position [m]. Default: where it is.
            angle_deg: Its new angle [degrees]. Default: as it is.
        """
        place = {"position": position, "angle_deg": angle_deg}
        self.change_body(body, **{key: value for key, value in place.items() if value is not None})

    def change_body(self, body: int | str, **changes: Any) -> None:
        """Change a body in the running flow. What is not changed stays as it is now.

        So a `Free` motion keeps the body's present velocities, and its springs' rest, unless it
        gives new ones.

        Args:
            body: Its index or its name.
            **changes: New values for any arguments of `Body`, such as `shape`, `wall` or `motion`.
        """
        view, bodies, lineages = self._view_of(body), list(self.case.bodies), self._lineages()
        index = view._index
        for name in PLACE.keys() & changes.keys():
            if np.array_equal(changes[name], getattr(view, name)):
                del changes[name]
        bodies[index] = bodies[index].replace(**changes)
        put = PLACE.keys() & changes.keys() if self.case.bodies[index].motion else ()
        lineages[index] = Lineage(index, put)
        self._change(lineages, bodies=bodies)

    def set_boundaries(self, boundaries: Any) -> None:
        """Change the conditions on the domain's sides in the running flow.

        Args:
            boundaries: A dict of the sides that change, or one condition for all of them.
        """
        if isinstance(boundaries, Mapping):
            boundaries = self.case.boundaries | boundaries
        self._change(self._lineages(), boundaries=boundaries)

    def forget_history(self, keep: int = 0) -> None:
        """Free the memory that the bodies' and probes' histories take.

        A recorded run's tables keep the rows.

        Args:
            keep: How many steps before the present one to keep. Default 0.
        """
        rows = checked(keep, _Steps, "keep") + 1
        if (
            self._before_forgetting
            and (count := len(self._solver.recorder.history().times) - rows) > 0
        ):
            self._before_forgetting(self._solver.record(), count)
        self._solver.recorder.forget(rows)

    def snapshot(self) -> Snapshot:
        """An immutable copy of the flow. Under MPI, every rank gathers the whole of it."""
        return Snapshot._of(self._solver)

    def field(self, name: str) -> np.ndarray:
        """A new array indexed [i, j(, k)], x first, with NaN inside bodies.

        Args:
            name: As for `Snapshot.field`, which lists them: "density", "pressure", "mach" and more.
        """
        return self.snapshot().field(name)

    def check(self) -> list[Finding]:
        """The reasons not to trust the results so far, each with its remedy; empty if none is seen.

        Example:
            >>> sim = ib.Simulation(ib.gallery.bow_shock(mach=1.5, cells=(80, 80)))
            >>> sim.run()
            >>> sim.check()[0].kind
            'shock_on_side'
        """
        return findings(self._solver)

    def mass_drift(self) -> float:
        """The relative change in the mass of gas since the start, or since the last edit.

        Between walls and periodic sides it is what has leaked through the bodies' surfaces: with
        the default wall, round-off for fixed bodies.
        """
        return gas_mass(self._solver) / self._solver.counters.first_mass - 1

    def gas_momentum(self) -> np.ndarray:
        """The momentum of all the gas [kg m/s; in 2D per metre of depth].

        It counts the part cells along moving walls. A sum over a field's nodes does not, and
        flickers as they are covered and uncovered.
        """
        return gas_momentum(self._solver)

    def wall_flux(self) -> float:
        """The paper's f_ibm: the mean of |(V - V_S) . n| over the first ghost nodes [m/s]."""
        return self._solver.boundary.wall_flux(self._solver.fluid.state)

    def ghost_nodes(self) -> GhostNodes:
        """Each ghost node with its boundary point, image point and weighted stencil."""
        return ghost_nodes(self._solver)

    def shock_angle(self, body: int | str = 0, side: str = "upper") -> ShockFit:
        """The shock angle and wall pressure on a wedge or a cone, beside their exact values.

        Args:
            body: Its index or its name. Default 0.
            side: "upper" or "lower". Default "upper".
        """
        return self.snapshot().shock_angle(body, side)

    def streamlines(self, seeds: ArrayLike, length: float | None = None) -> list[np.ndarray]:
        """The points [n, ndim] of the streamline from each seed.

        Args:
            seeds: A list of starting points [m].
            length: How far downstream to go at most [m]. Default: twice the domain's diagonal.
        """
        return self.snapshot().streamlines(seeds, length)

    def plot(self, name: str = "schlieren", **options: Any) -> "Figure":
        """A matplotlib figure of a field.

        Args:
            name: The field. Default "schlieren".
            **options: Those of `cyibm.plotting.plot_field`, such as `limits` and `streamlines`.
        """
        return self.snapshot().plot(name, **options)

    def __repr__(self) -> str:
        cells = " x ".join(map(str, self.case.grid.cells))
        return f"<Simulation of {cells} cells at time {self.time:g}, step {self.steps}>"

    def _repr_html_(self) -> str:
        facts = {"Time": f"{self.time:.4g}, after {self.steps} steps"} | facts_of(self.case)
        for index, body in enumerate(self.bodies):
            if (label := self.case._label(index)) in facts and self.steps:
                facts[label] += f", force ({', '.join(f'{part:.4g}' for part in body.force)})"
        if self._solver.context.partition.ranks == 1:  # under MPI, every rank would have to ask
            facts |= {f"Finding {n}": str(each) for n, each in enumerate(self.check(), 1)}
        return html_table("Simulation", facts)

    def _save(self, path: Path, store: SharedStore | None = None) -> None:
        with held_signals(signal.SIGINT):
            write_snapshot(self._solver, path, store)
            self._solver.context.partition.allgather(None)  # no rank goes on before it is there

    def _view_of(self, body: int | str) -> BodyView:
        try:
            return self.bodies[body]
        except (IndexError, TypeError):
            raise CaseError(f"there is no body {body!r}; give the index or name of one") from None

    def _lineages(self) -> list[Lineage]:
        return [Lineage(index) for index in range(len(self.case.bodies))]

    def _change(self, lineages: list[Lineage], **changes: Any) -> None:
        case = self.case.replace(**changes)
        with held_signals(signal.SIGINT):
            change(self._solver, case, lineages)
        if "bodies" in changes:
            self._warn_of_thin_places(stacklevel=4)

    def _warn_of_thin_places(self, stacklevel: int) -> None:
        messages = list(thin_places(self._solver.boundary))
        if (more := len(messages) - _MOST_WARNINGS) > 1:
            messages[_MOST_WARNINGS:] = [f"{more} more parts or gaps are too thin for this grid"]
        for message in messages:
            warnings.warn(message, ResolutionWarning, stacklevel=stacklevel)

    def _for_first_rank(self, progress: bool | None) -> bool | None:
        return False if self._solver.context.partition.rank else progress

    def _is_interrupted(self, signals: list[int]) -> bool:
        signals[:] = max(self._solver.context.partition.allgather(signals))
        return bool(signals)


def asks_to_stop(answer: object) -> bool:
    """Only True does, so that a callback may return whatever its last call did."""
    return isinstance(answer, bool | np.bool) and bool(answer)


def _team(asked: int | None, comm: Any) -> Team:
    """A rank's step takes as long as the slowest rank's, so its time says nothing of threads."""
    if asked is None:
        threads = usable_cores() if comm is None else cores_each(comm)
    else:
        threads = checked(asked, Threads, "threads")
    adapts = asked is None and comm is None and threads_from_environment() is None
    return Team(threads if machine.HAS_OPENMP else 1, adapts)
