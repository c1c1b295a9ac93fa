"""The ledger of a body in translation, in textbook NumPy. Lengths are in cells, and R is 1."""

import numpy as np


def held(state, nodes):
    """[node, (volume, mass, internal energy)], per volume."""
    mass, *momentum, energy = state[:, nodes]
    return np.column_stack([0 * mass + 1, mass, energy - np.square(momentum).sum(0) / (2 * mass)])


def vanished(before, after, start, mean_density, result, velocity, lag, step):
    """The volume, mass and internal energy that a step has lost, less the slivers' error.

    `before` and `after` are the faces of the last step and of this one, each with its mask of gas
    nodes. `mean_density` is each node's over the stages.
    """
    (old, was_gas), (new, is_gas) = before, after
    old_swept, swept = old["area"] @ velocity, new["area"] @ velocity
    first, last = held(start, new["node"]), held(result, new["node"])
    gained = np.column_stack([first[:, 0], mean_density[new["node"]], (first + last)[:, 2] / 2])
    owed = (
        (old["sliver"] - lag * old_swept) @ held(start, old["node"])
        + held(start, was_gas & ~is_gas).sum(axis=0)
        - held(start, is_gas & ~was_gas).sum(axis=0)
        - (new["sliver"] - step / 2 * swept) @ last
        - step * swept @ gained
    )
    return owed - owed[0] * last.mean(axis=0)


def paid_back(owed, faces, start, result, velocity, step):
    """The `result`, once the cells along the wall have taken what is `owed`."""
    nodes, cell = np.unique(faces["node"], return_inverse=True)
    first, last = held(start, nodes), held(result, nodes)
    change = abs(1 - first / last).sum(axis=1) / step
    shares = np.bincount(cell) * ((np.minimum(change, 1) + 3e-3) * last[:, 1]) ** 2
    volumes = 1 + np.bincount(cell, faces["sliver"] - step / 2 * faces["area"] @ velocity)
    _, mass, energy = 1 + np.outer(owed / ((shares * volumes) @ last), shares)

    # Each keeps its Mach number relative to the wall.
    frame, density = velocity[: len(result) - 2, None], mass * last[:, 1]
    moving = frame + (result[1:-1, nodes] / last[:, 1] - frame) * np.sqrt(energy / mass)
    paid, kinetic = result.copy(), density * np.square(moving).sum(axis=0) / 2
    paid[:, nodes] = [density, *(density * moving), energy * last[:, 2] + kinetic]
    return paid
