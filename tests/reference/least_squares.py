"""The default wall in textbook NumPy, for fixed bodies on square cells.

Lengths are in cells, and the gas constant is 1.
"""

import numpy as np
from scipy.linalg import null_space


def fit_weights(offsets, normal, depth):
    """The prediction's weights over gas nodes at these offsets from the boundary point."""
    height, is_shallow = max(depth, 1), depth < 1.5
    along, up = offsets @ null_space(normal[None]), offsets @ normal
    fade = 1 - ((offsets - height * normal) ** 2).sum(axis=1) / (2.4 if is_shallow else 1.5) ** 2
    trust = (fade > 1e-6) * (up > 0) * fade**2 / (0.5 + ((offsets - depth * normal) ** 2).sum(1))

    def terms(along, up):
        if not is_shallow:
            return np.column_stack([1 + 0 * up, up, along])
        squares = [along[:, a] * along[:, b] for a in range(along.shape[1]) for b in range(a + 1)]
        return np.column_stack([1 + 0 * up, up**2, along, along * up[:, None], *squares])

    target = terms(0 * along[:1], np.array([depth if is_shallow else height]))[0]
    return target @ np.linalg.pinv(np.sqrt(trust)[:, None] * terms(along, up)) * np.sqrt(trust)


def ghost_gas(positions, gas, ghost, radius, no_slip, gamma):
    """Velocity, pressure and temperature at a ghost node in an adiabatic ball about the origin."""
    normal, depth = ghost / np.linalg.norm(ghost), radius - np.linalg.norm(ghost)
    offsets = positions - radius * normal
    weights = fit_weights(offsets, normal, depth)
    velocity, pressure, temperature = (weights @ values for values in gas)
    height = weights @ offsets @ normal
    if no_slip:
        return -depth / height * velocity, pressure, temperature

    span, curvature = height + depth, (1 - (2 / radius) ** 2) / radius
    sliding = velocity - normal * (velocity @ normal)
    at_wall = sliding * (1 + curvature * height)  # du/dn = -u / R
    turning = curvature * at_wall @ at_wall / temperature  # d(ln p)/dn
    drops = span * turning * np.array([1 - height * turning / gamma, (gamma - 1) / gamma])
    return (
        sliding + span * curvature * at_wall - depth / height * (velocity - sliding),
        *(pressure, temperature) * (1 - np.minimum(drops, 0.6)),
    )


def handed_back(state, nodes, excess, links, step):
    """The state, [variable, node], once the faces' excess of (mass, energy) is taken out of it.

    `state` holds the stage's start and its result. Face n belongs to the cell `nodes[n]`, and each
    row of `links` names two faces that share a ribbon.
    """
    (start, result), size = state, state[0].shape[1]
    owed = np.array([np.bincount(nodes, part, size) for part in excess])
    a, b = nodes[links[nodes[links[:, 0]] != nodes[links[:, 1]]]].T
    held, degree = start[[0, -1]], np.maximum(np.bincount([*a, *b], minlength=size), 2)
    given = (owed[:, a] * held[:, b] - owed[:, b] * held[:, a]) / (held[:, a] + held[:, b])
    for part, moved in zip(owed, given / np.maximum(degree[a], degree[b]), strict=True):
        part += np.bincount(b, moved, size) - np.bincount(a, moved, size)
    mass, energy = 1 - step * owed / result[[0, -1]]
    return result * np.array([mass, *[np.sqrt(mass * energy)] * (len(result) - 2), energy])


def shed(source, cell, lee, excess, towards, step):
    """What a sharp edge's positive excess of (mass, energy) takes out of its lee cell.

    The gas in `cell` runs to the edge along the axis `towards`.
    """
    velocity, pressure = primitive(source[:, cell])
    mach = velocity[towards] / np.sqrt(1.4 * pressure / source[0, cell])
    share, held = np.clip(2 * mach - 1, 0, 1), source[:, lee]
    mass, energy = step * share * excess / held[[0, -1]]
    mass, energy = 1 - min(mass, energy), 1 - min(energy, 1.4 * mass)
    return held * (1 - np.array([mass, *[np.sqrt(mass * energy)] * len(velocity), energy]))


def kept_isentropic(stage, node, strides, normal):
    """The conserved variables of a cell on a fixed slip wall, once its false entropy is out."""

    def logarithms(state, node):
        pressure = primitive(state[:, node])[1]
        return np.log([pressure, pressure / state[0, node] ** 1.4])

    base, source = logarithms(stage.base, node), logarithms(stage.source, node)
    carried = base + stage.weight * (source - base)
    for speed, stride in zip(primitive(stage.source[:, node])[0], strides, strict=True):
        if stride:  # else the upwind node is solid
            upwind = logarithms(stage.source, node - int(np.sign(speed)) * stride)
            carried += stage.weight * stage.step * abs(speed) * (upwind - source)
    held = stage.target[:, node]
    velocity, pressure = primitive(held)
    along = velocity - normal * (velocity @ normal)
    fade = np.clip(4 * (np.sqrt(held[0] * along @ along / (1.4 * pressure)) - 1), 0, 1)
    fall, rise = (logarithms(stage.target, node) - carried) * [-1, 1]
    smooth = 2e-3 * stage.weight * stage.step * np.linalg.norm(along)
    freed = pressure / 0.4 * (1 - np.exp(-fade * max(min(fall, rise) - smooth, 0)))
    gain = np.sqrt(1 + 2 * freed / (held[0] * along @ along)) - 1
    return held + np.array([0, *(held[0] * gain * along), 0])


def primitive(held):
    velocity = held[1:-1] / held[0]
    return velocity, 0.4 * (held[-1] - velocity @ held[1:-1] / 2)


def behind_a_plane(positions, gas, node, point, normal):
    """Velocity, pressure and temperature at a node, reflected in a flat, adiabatic slip wall.

    Each side of a thin plate sees such ghosts, whatever lies there: solid, or the other side's gas.
    """
    depth = (point - node) @ normal
    offsets = positions - (node + depth * normal)
    weights = fit_weights(offsets, normal, depth)
    velocity, pressure, temperature = (weights @ values for values in gas)
    across = normal * (velocity @ normal)
    return velocity - across * (1 + depth / (weights @ offsets @ normal)), pressure, temperature
