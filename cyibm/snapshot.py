"""The flow at one instant, with all that can be asked of it."""

import os
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from cyibm.analysis.flow_snapshot import FlowSnapshot
from cyibm.analysis.shocks import ShockFit, fit_shock
from cyibm.analysis.streamlines import trace
from cyibm.io.snapshot_file import read_flow
from cyibm.io.tables import write_tables

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Snapshot(FlowSnapshot):
    """An immutable copy of the flow. Get one from `Simulation.snapshot` or `read_snapshot`."""

    def shock_angle(self, body: int | str = 0, side: str = "upper") -> ShockFit:
        """The shock angle and wall pressure on a wedge or a cone, beside their exact values.

        Args:
            body: Its index or its name. Default 0.
            side: "upper" or "lower". Default "upper".
        """
        return fit_shock(self, body, side)

    def streamlines(self, seeds: ArrayLike, length: float | None = None) -> list[np.ndarray]:
        """The points [n, ndim] of the streamline from each seed.

        Args:
            seeds: A list of starting points [m].
            length: How far downstream to go at most [m]. Default: twice the domain's diagonal.
        """
        return trace(self, seeds, length)

    def plot(self, name: str = "schlieren", **options: Any) -> "Figure":
        """A matplotlib figure of a field.

        Args:
            name: The field. Default "schlieren".
            **options: Those of `cyibm.plotting.plot_field`, such as `limits` and `streamlines`.
        """
        from cyibm.plotting import plot_field

        return plot_field(self, name, **options)

    def write_tables(self, folder: str | os.PathLike[str], overwrite: bool = False) -> None:
        """Write loads.csv and surface.csv if the case has bodies, and probes.csv if it has probes.

        Args:
            folder: An existing folder.
            overwrite: Whether they may replace files of those names. Default False.
        """
        write_tables(self._record, Path(folder), overwrite)

    def __repr__(self) -> str:
        cells = " x ".join(map(str, self.case.grid.cells))
        return f"<Snapshot of {cells} cells at time {self.time:g}>"


def read_snapshot(path: str | os.PathLike[str]) -> Snapshot:
    """The `Snapshot` in a file. No solver is built.

    Args:
        path: A file from `Simulation.save`, or from a run's folder.
    """
    return Snapshot(*read_flow(Path(path)))
