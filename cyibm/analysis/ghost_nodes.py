"""The immersed boundary laid open, as in the first figure of Mo et al."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from cyibm.solver.solver import Solver


@dataclass(frozen=True)
class GhostNodes:
    """A row per ghost node. `layers` counts from 1 at the wall, and normals point into the gas.

    `stencils[n]` is (gas nodes' positions, their weights): the prediction for ghost n in smooth
    flow. A node midway between walls shows one of them.
    """

    points: np.ndarray
    layers: np.ndarray
    boundary_points: np.ndarray
    normals: np.ndarray
    stencils: list[tuple[np.ndarray, np.ndarray]]

    @property
    def image_points(self) -> np.ndarray:
        return 2 * self.boundary_points - self.points


def ghost_nodes(solver: Solver) -> GhostNodes:
    lattice = solver.setting.lattice
    ndim, first = lattice.ndim, np.array([x[0] for x in solver.setting.partition.coordinates()])

    def positions(nodes: Any) -> np.ndarray:
        return first + (lattice.indices(nodes) * lattice.spacing)[..., :ndim]

    mirrors, layers, stencils = [], [], []
    for ghosts, current in solver.immersion.current_ghosts():
        shared: Any = ghosts.shared
        rows = np.flatnonzero(np.diff(shared.mirrors["node"], prepend=-1))[current]
        mirrors.append(shared.mirrors[rows])
        layers.append(ghosts.layers[current])
        for row in rows:
            fitted = shared.fitted is not None and shared.fitted.count[row]
            used = shared.fitted if fitted else shared.convex
            count = used.count[row]
            stencils.append(
                (positions(used.nodes[row, :count]), np.array(used.weights[row, :count]))
            )
    found = np.concatenate(mirrors)
    return GhostNodes(
        positions(found["node"]),
        np.concatenate(layers).astype(int),
        found["point"][:, :ndim],
        found["normal"][:, :ndim],
        stencils,
    )
