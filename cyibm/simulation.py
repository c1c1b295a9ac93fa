"""The one object that users drive."""

import contextlib
import signal
import threading
import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Annotated, Any

import numpy as np
from annotated_types import Ge, Le
from numpy.typing import ArrayLike

from cyibm.analysis.bodies import BodyView, body_views
from cyibm.analysis.named import Named
from cyibm.analysis.probes import ProbeView, probe_views
from cyibm.analysis.shocks import ShockFit, fit_shock
from cyibm.analysis.snapshot import Snapshot
from cyibm.analysis.streamlines import trace
from cyibm.case.body import Body
from cyibm.case.case import Case
from cyibm.case.motion import Free
from cyibm.checks import Expect, NonNegative, checked
from cyibm.errors import CaseError, ResolutionWarning
from cyibm.kernels import machine
from cyibm.solver.solver import Solver

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_GivenCase = Annotated[Case, Expect("a Case; read_case(path) makes one from a file")]
_Threads = Annotated[int, Ge(1), Le(1024), Expect("a whole number from 1 to 1024")]
_Steps = Annotated[int, Ge(0), Expect("a whole number of steps")]
_PROGRESS = "{percentage:3.0f}%|{bar}| {desc} [{elapsed}<{remaining}]"


class Simulation:
    """A case being solved. Results are identical for any number of `threads`."""

    def __init__(self, case: Case, threads: int | None = None) -> None:
        threads = machine.default_threads() if threads is None else threads
        threads = checked(threads, _Threads, "threads")
        self._solver = Solver(
            checked(case, _GivenCase, "case"), threads if machine.HAS_OPENMP else 1
        )
        self._warn_of_thin_places(stacklevel=3)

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
        return self._solver.fluid.limited_cells

    @property
    def solid(self) -> np.ndarray:
        """True at the nodes inside bodies; shaped like the fields."""
        return self._solver.solid()

    @property
    def bodies(self) -> Named[BodyView]:
        """The bodies, by index or by name."""
        return body_views(self._solver.record)

    @property
    def probes(self) -> Named[ProbeView]:
        """The probes, by index or by name."""
        return probe_views(self._solver.record)

    def run(self, until: float | None = None, progress: bool = False) -> None:
        """Step to exactly `until`, by default the case's `end_time`.

        Ctrl-C stops after the step under way, and the run can go on from there.
        """
        until = self.case.end_time if until is None else checked(until, NonNegative, "until")
        with self._progress_bar(until, progress) as bar, _interruptible() as checkpoint:
            while self.time < until:
                self._solver.step(until)
                if bar is not None:
                    bar.set_description_str(f"t = {self.time:.4g}, step {self.steps}", False)
                    bar.update(min(self.time, until) - bar.n)
                checkpoint()

    def step(self, n: int = 1) -> None:
        """Take `n` steps, whatever the case's `end_time`."""
        with _interruptible() as checkpoint:
            for _ in range(checked(n, _Steps, "n")):
                self._solver.step()
                checkpoint()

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

    def snapshot(self) -> Snapshot:
        """An immutable copy of the flow, with `field`, `solid`, `bodies` and `probes`."""
        return Snapshot.of(self._solver)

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

    def shock_angle(self, body: int | str = 0, side: str = "upper") -> ShockFit:
        """The shock angle and wall pressure on a wedge or a cone, beside their exact values."""
        return fit_shock(self.snapshot(), body, side)

    def streamlines(self, seeds: ArrayLike, length: float | None = None) -> list[np.ndarray]:
        """The points of the streamline from each seed, for at most `length` downstream."""
        return trace(self.snapshot(), seeds, length)

    def plot(self, name: str = "schlieren", **options: Any) -> "Figure":
        """A matplotlib figure of a field. For the options see `cyibm.plotting.field.plot_field`."""
        from cyibm.plotting.field import plot_field

        return plot_field(self.snapshot(), name, **options)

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
        with _interruptible():
            self._solver.change(case, np.array(list(sources), int))
        if not changes:
            self._warn_of_thin_places(stacklevel=4)

    def _warn_of_thin_places(self, stacklevel: int) -> None:
        for message in self._solver.thin_places():
            warnings.warn(message, ResolutionWarning, stacklevel=stacklevel)

    def _progress_bar(self, until: float, shown: bool) -> Any:
        if not shown or self.time >= until:
            return contextlib.nullcontext()
        from tqdm import tqdm

        return tqdm(total=until, initial=self.time, bar_format=_PROGRESS, mininterval=0.25)


@contextlib.contextmanager
def _interruptible() -> Iterator[Any]:
    """Hold Ctrl-C back until the function yielded is called, or the block ends."""
    handler = signal.getsignal(signal.SIGINT)
    if threading.current_thread() is not threading.main_thread() or not callable(handler):
        yield lambda: None
        return
    pending: list[Any] = []

    def checkpoint() -> None:
        if pending:
            arguments = pending[0]
            pending.clear()
            handler(*arguments)

    signal.signal(signal.SIGINT, lambda *arguments: pending.append(arguments))
    try:
        yield checkpoint
    finally:
        signal.signal(signal.SIGINT, handler)
    checkpoint()
