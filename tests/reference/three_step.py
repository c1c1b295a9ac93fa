"""The three-step reconstruction for one ghost node, as the paper's equations have it."""

import numpy as np


def ghost_value(positions, values, ghost, wall, condition, method, spacing):
    """`values` is [node, component]; `condition(depth, normal)` gives C and R."""
    image, depth = 2 * wall - ghost, np.linalg.norm(wall - ghost)
    distance = np.linalg.norm(positions - image, axis=1)
    radius = method.radius * max(spacing)
    while distance.min() > radius:
        radius += max(spacing) / 2
    near = distance <= radius

    def weight(d):
        return np.maximum(d, 1e-6 * min(spacing)) ** -method.power

    predicted = np.average(values[near], axis=0, weights=weight(distance[near]))
    ratio = weight(depth) / weight(distance[near]).sum()
    c, r = condition(depth, (wall - ghost) / depth)
    if method.synchronous:
        identity = np.eye(len(predicted))
        system = np.block([[identity, -c], [-ratio * identity, (1 + ratio) * identity]])
        at_wall = np.linalg.solve(system, np.concatenate([r, predicted]))[: len(predicted)]
    else:
        at_wall = c @ predicted + r
    return 2 * at_wall - (predicted + ratio * at_wall) / (1 + ratio)


def robin(alpha, beta, value):
    """Dirichlet's condition has beta = 0, and Neumann's alpha = 0."""
    return lambda depth, normal: (
        np.array([[beta / (beta - depth * alpha)]]),
        np.array([-depth * value / (beta - depth * alpha)]),
    )


def slip(depth, normal):
    return np.eye(len(normal)) - np.outer(normal, normal), 0 * normal


def no_slip(depth, normal):
    return np.zeros((len(normal),) * 2), 0 * normal
