"""The ghost nodes with their boundary and image points, as in the first figure of Mo et al."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from cyibm.solver.solver import Solver


@dataclass(frozen=True)
class GhostNodes:
    """A row for each ghost node. A node midway between walls shows one of them.

    Attributes:
        points: The ghost nodes G [m].
        layers: How many nodes deep each lies, from 1 at the wall.
        boundary_points: Their nearest points O on the wall [m].
        normals: The wall's unit normals there, into the gas.
        stencils: For each, the positions of some gas nodes and their weights: the prediction step
            in smooth flow.
    """

    points: np.ndarray
    layers: np.ndarray
    boundary_points: np.ndarray
    normals: np.ndarray
    stencils: list[tuple[np.ndarray, np.ndarray]]

    @property
    def image_points(self) -> np.ndarray:
        """The mirror images I of the ghost nodes in the wall [m]."""
        return 2 * self.boundary_points - self.points


def ghost_nodes(solver: Solver) -> GhostNodes:
    block = solver.context.block
    ndim = block.ndim

    def positions(nodes: Any) -> np.ndarray:
        return block.positions(block.indices(nodes).astype(float))[:, :ndim]

    points, layers, stencils = [], [], []
    for ghosts, current in solver.boundary.current_ghosts():
        reconstruction = ghosts.reconstruction
        rows = np.flatnonzero(np.diff(reconstruction.points["node"], prepend=-1))[current]
        points.append(reconstruction.points[rows])
        layers.append(ghosts.layers[current])
        for nodes, weights in map(reconstruction.stencil_of, rows):
            stencils.append((positions(nodes), weights))
    found = np.concatenate(points)
    return GhostNodes(
        positions(found["node"]),
        np.concatenate(layers).astype(int),
        found["boundary_point"][:, :ndim],
        found["normal"][:, :ndim],
        stencils,
    )
