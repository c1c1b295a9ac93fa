"""The one object that users drive."""

import contextlib
import math
import os
import signal
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Self

import numpy as np
from annotated_types import Ge
from numpy.typing import ArrayLike

from cyibm.analysis.bodies import BodyView, body_views
from cyibm.analysis.ghost_nodes import GhostNodes, ghost_nodes
from cyibm.analysis.named import Named
from cyibm.analysis.probes import ProbeView, probe_views
from cyibm.analysis.shocks import ShockFit
from cyibm.case.body import Body
from cyibm.case.case import Case
from cyibm.case.motion import Free
from cyibm.checks import Expect, Function, NonNegative, Positive, Threads, checked
from cyibm.errors import CaseError, ResolutionWarning
from cyibm.interrupts import held_signals
from cyibm.io.snapshot_file import opened_checkpoint, write_snapshot
from cyibm.kernels import machine
from cyibm.snapshot import Snapshot
from cyibm.solver.solver import Solver
from cyibm.solver.steadiness import measured_step

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Callback = Callable[["Simulation"], object]

_GivenCase = Annotated[Case, Expect("a Case; read_case(path) makes one from a file")]
_Callback = Annotated[Function | None, Expect("a function that takes the simulation")]
_Steps = Annotated[int, Ge(0), Expect("a whole number of steps")]
_PROGRESS = "{percentage:3.0f}%|{bar}| {desc} [{elapsed}<{remaining}]"


class Simulation:
    """A case being solved. Results are identical for any number of `threads`.

    With an mpi4py communicator `comm`, its ranks share the grid, and must all make the same calls.
    """

    def __init__(self, case: Case, threads: int | None = None, comm: Any = None) -> None:
        self._solver = Solver(checked(case, _GivenCase, "case"), _threads(threads), comm)
        self._warn_of_thin_places(stacklevel=3)

    @classmethod
    def load(
        cls,
        path: str | os.PathLike[str],
        case: Case | None = None,
        threads: int | None = None,
        comm: Any = None,
    ) -> Self:
        """Go on from a snapshot file, to the same bits as if the run had never stopped.

        Give the `case` if it holds Python functions, which no file can, or to change its settings.
        """
        sim = cls.__new__(cls)
        with opened_checkpoint(Path(path)) as saved:
            case = checked(case or saved.record.case, _GivenCase, "case")
            sim._solver = Solver(case, _threads(threads), comm, saved)
        return sim

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write a NetCDF snapshot that `load` goes on from. It appears whole or not at all."""
        with held_signals(signal.SIGINT):
            write_snapshot(self._solver, Path(path))
            self._solver.setting.partition.everyones(None)  # no rank goes on before it is there

    @property
    def case(self) -> Case:
        return self._solver.case

    @property
    def threads(self) -> int:
        return self._solver.threads

    @property
    def time(self) -> float:
        return self._solver.time

    @property
    def steps(self) -> int:
        return self._solver.steps

    @property
    def limited_cells(self) -> int:
        """How many times so far the positivity limiter has given a cell first-order fluxes."""
        return self._solver.tallies.limited_cells

    @property
    def residual(self) -> float:
        """How fast the flow changed when a run with `steady` last looked; infinite before that."""
        return self._solver.tallies.residual

    @property
    def solid(self) -> np.ndarray:
        """True at the nodes inside bodies; shaped like the fields."""
        return self._solver.setting.partition.gathered(self._solver.solid())

    @property
    def bodies(self) -> Named[BodyView]:
        """The bodies, by index or by name."""
        return body_views(self._solver.record)

    @property
    def probes(self) -> Named[ProbeView]:
        """The probes, by index or by name."""
        return probe_views(self._solver.record)

    def run(
        self,
        until: float | None = None,
        progress: bool = False,
        *,
        callback: Callback | None = None,
        steady: float | None = None,
    ) -> None:
        """Step to exactly `until`, by default the case's `end_time`.

        `callback(sim)` follows every step, and stops the run by returning True. With `steady` the
        run stops once `residual`, the relative change per acoustic crossing, is below that.
        Ctrl-C stops after the step under way, and the run can go on from there.
        """
        until = self.case.end_time if until is None else checked(until, NonNegative, "until")
        callback = checked(callback, _Callback, "callback")
        steady = None if steady is None else checked(steady, Positive, "steady")
        with progress_bar(self, until, progress) as show, held_signals(signal.SIGINT) as signals:
            while self.time < until and not self._is_interrupted(signals):
                residual = math.inf
                if steady is None:
                    self._solver.step(until)
                elif (residual := measured_step(self._solver, until)) < math.inf:
                    self._solver.tallies.residual = residual
                show()
                if asks_to_stop(callback and callback(self)) or residual < (steady or 0):
                    break

    def step(self, n: int = 1) -> None:
        """Take `n` steps, whatever the case's `end_time`."""
        with held_signals(signal.SIGINT) as signals:
            for _ in range(checked(n, _Steps, "n")):
                if self._is_interrupted(signals):
                    break
                self._solver.step()

    def add_body(self, body: Body) -> BodyView:
        """Put a body into the flow as it is now. The gas that it covers is lost."""
        self._change([*self.case.bodies, body], [*range(len(self.case.bodies)), -1])
        return self.bodies[-1]

    def remove_body(self, body: int | str) -> None:
        """Take a body, by index or name, out of the flow. The gas around fills its place."""
        removed = self._view_of(body)._index
        kept = [n for n in range(len(self.case.bodies)) if n != removed]
        self._change([self.case.bodies[n] for n in kept], kept)

    def move_body(self, body: int | str, position: Any = None, angle_deg: Any = None) -> None:
        """Put a body somewhere else at once. It keeps its velocity and its history."""
        place = {"position": position, "angle_deg": angle_deg}
        self.change_body(body, **{key: value for key, value in place.items() if value is not None})

    def change_body(self, body: int | str, **changes: Any) -> None:
        """Change any of a body's arguments, such as its `shape`, `wall` or `motion`."""
        view, bodies = self._view_of(body), list(self.case.bodies)
        index = view._index
        now = {"position": view.position, "angle_deg": view.angle_deg}
        motion = bodies[index].motion
        if isinstance(motion, Free):
            now["motion"] = motion.replace(
                velocity=view.velocity, angular_velocity=view.angular_velocity
            )
        bodies[index] = bodies[index].replace(**now | changes)
        self._change(bodies, range(len(bodies)))

    def set_boundaries(self, boundaries: Any) -> None:
        """Change the conditions on the sides named in a dict, or give one to all sides."""
        if isinstance(boundaries, Mapping):
            boundaries = self.case.boundaries | boundaries
        self._change(self.case.bodies, range(len(self.case.bodies)), boundaries=boundaries)

    def forget_history(self, keep: int = 0) -> None:
        """Free the bodies' and probes' histories, but for the present and `keep` steps before."""
        self._solver.forget_history(checked(keep, _Steps, "keep") + 1)

    def snapshot(self) -> Snapshot:
        """An immutable copy of the flow. Under MPI, every rank gathers the whole of it."""
        return Snapshot._of(self._solver)

    def field(self, name: str) -> np.ndarray:
        """A new array indexed [i, j(, k)], x first, with NaN where `solid`."""
        return self.snapshot().field(name)

    def mass_drift(self) -> float:
        """The relative change in the mass of gas since the start, or since the last edit.

        Between walls and periodic sides it is what has leaked through the bodies' surfaces.
        """
        return self._solver.mass_drift()

    def wall_flux(self) -> float:
        """The paper's f_ibm: the mean of |(V - V_S) . n| over the first layer of ghost nodes."""
        return self._solver.wall_flux()

    def ghost_nodes(self) -> GhostNodes:
        """Each ghost node with its boundary point, image point and weighted stencil."""
        return ghost_nodes(self._solver)

    def shock_angle(self, body: int | str = 0, side: str = "upper") -> ShockFit:
        """The shock angle and wall pressure on a wedge or a cone, beside their exact values."""
        return self.snapshot().shock_angle(body, side)

    def streamlines(self, seeds: ArrayLike, length: float | None = None) -> list[np.ndarray]:
        """The points of the streamline from each seed, for at most `length` downstream."""
        return self.snapshot().streamlines(seeds, length)

    def plot(self, name: str = "schlieren", **options: Any) -> "Figure":
        """A matplotlib figure of a field. For the options see `cyibm.plotting.plot_field`."""
        return self.snapshot().plot(name, **options)

    def __repr__(self) -> str:
        cells = " x ".join(map(str, self.case.grid.cells))
        return f"<Simulation of {cells} cells at time {self.time:g}, step {self.steps}>"

    def _view_of(self, body: int | str) -> BodyView:
        try:
            return self.bodies[body]
        except (IndexError, TypeError):
            raise CaseError(f"there is no body {body!r}; give the index or name of one") from None

    def _change(self, bodies: Sequence[Body], sources: Iterable[int], **changes: Any) -> None:
        case = self.case.replace(bodies=tuple(bodies), **changes)
        with held_signals(signal.SIGINT):
            self._solver.change(case, np.array(list(sources), int))
        if not changes:
            self._warn_of_thin_places(stacklevel=4)

    def _warn_of_thin_places(self, stacklevel: int) -> None:
        for message in self._solver.thin_places():
            warnings.warn(message, ResolutionWarning, stacklevel=stacklevel)

    def _is_interrupted(self, signals: list[int]) -> bool:
        signals[:] = max(self._solver.setting.partition.everyones(signals))
        return bool(signals)


@contextlib.contextmanager
def progress_bar(sim: Simulation, until: float, shown: bool) -> Iterator[Callable[[], None]]:
    """Yields the function that brings it up to date."""
    if not shown or sim.time >= until:
        yield lambda: None
        return
    from tqdm import tqdm

    def show() -> None:
        bar.set_description_str(f"t = {sim.time:.4g}, step {sim.steps}", refresh=False)
        bar.update(min(sim.time, until) - bar.n)

    with tqdm(total=until, initial=sim.time, bar_format=_PROGRESS, mininterval=0.25) as bar:
        yield show


def asks_to_stop(answer: object) -> bool:
    """Only True does, so that a callback may return whatever its last call did."""
    return isinstance(answer, bool | np.bool) and bool(answer)


def _threads(asked: int | None) -> int:
    threads = machine.default_threads() if asked is None else checked(asked, Threads, "threads")
    return threads if machine.HAS_OPENMP else 1
