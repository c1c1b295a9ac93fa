"""The flow at one instant, with all that can be asked of it."""

import os
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from cyibm.analysis.instant import Instant
from cyibm.analysis.shocks import ShockFit, fit_shock
from cyibm.analysis.streamlines import trace
from cyibm.io.snapshot_file import read_flow
from cyibm.io.tables import write_tables

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Snapshot(Instant):
    """An immutable copy of the flow, from `Simulation.snapshot` or `read_snapshot`."""

    def shock_angle(self, body: int | str = 0, side: str = "upper") -> ShockFit:
        """The shock angle and wall pressure on a wedge or a cone, beside their exact values."""
        return fit_shock(self, body, side)

    def streamlines(self, seeds: ArrayLike, length: float | None = None) -> list[np.ndarray]:
        """The points of the streamline from each seed, for at most `length` downstream."""
        return trace(self, seeds, length)

    def plot(self, name: str = "schlieren", **options: Any) -> "Figure":
        """A matplotlib figure of a field. For the options see `cyibm.plotting.plot_field`."""
        from cyibm.plotting import plot_field

        return plot_field(self, name, **options)

    def write_tables(self, folder: str | os.PathLike[str]) -> None:
        """loads.csv and surface.csv if the case has bodies, and probes.csv if it has probes."""
        write_tables(self._record, Path(folder))

    def __repr__(self) -> str:
        cells = " x ".join(map(str, self.case.grid.cells))
        return f"<Snapshot of {cells} cells at time {self.time:g}>"


def read_snapshot(path: str | os.PathLike[str]) -> Snapshot:
    """The snapshot in a file from `Simulation.save` or from a run's folder. No solver is built."""
    return Snapshot(*read_flow(Path(path)))
